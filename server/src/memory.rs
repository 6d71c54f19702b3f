//! How much memory the process has, how much it may have, and handing back what it has freed.

use std::fs;
use std::hint::black_box;
use std::path::Path;

pub(crate) fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem as u64)
}

/// The least of the machine's memory and the limits of the control groups that the process is in.
pub(crate) fn available() -> Option<u64> {
    let machine = fs::read_to_string("/proc/meminfo").ok().and_then(|text| {
        let line = text.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
        line.trim().trim_end_matches(" kB").parse::<u64>().ok()?.checked_mul(1024)
    });
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    machine.into_iter().chain(group_limit(&groups, Path::new("/sys/fs/cgroup"))).min()
}

/// `groups` has a line for each hierarchy, such as `0::/system.slice/klog.service`.
fn group_limit(groups: &str, root: &Path) -> Option<u64> {
    let limit = |line: &str| {
        let (root, file, path) = match line.split_once(':')?.1.split_once(':')? {
            ("", path) => (root.to_owned(), "memory.max", path),
            ("memory", path) => (root.join("memory"), "memory.limit_in_bytes", path),
            _ => return None,
        };
        let read = |group: &Path| {
            fs::read_to_string(root.join(group).join(file)).ok()?.trim().parse::<u64>().ok()
        };
        Path::new(path.trim_start_matches('/')).ancestors().filter_map(read).min()
    };
    groups.lines().filter_map(limit).min()
}

/// Has the allocator give freed memory back to the system now. mimalloc has no safe call for this,
/// but does it before it refuses a request.
pub fn release_memory() {
    let mut impossible = Vec::<u8>::new();
    impossible.try_reserve_exact(isize::MAX as usize).ok();
    black_box(impossible);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_of_a_group_and_those_around_it_holds() {
        let root = tempfile::tempdir().unwrap();
        let files = [
            ("a/memory.max", "900\n"),
            ("a/b/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "700"),
        ];
        for (name, text) in files {
            fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
            fs::write(root.path().join(name), text).unwrap();
        }
        let limits = ["0::/a/b", "0::/", "3:cpu:/a\n2:memory:/docker/1"]
            .map(|groups| group_limit(groups, root.path()));
        assert_eq!(limits, [Some(900), None, Some(700)]);
    }
}
