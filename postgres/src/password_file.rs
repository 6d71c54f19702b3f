//! `~/.pgpass`, whose lines are `host:port:database:user:password`.

use std::fs;
use std::path::PathBuf;

use crate::{Address, Error, Result};

/// The password of the first line that fits.
pub fn password(address: &Address) -> Result<Option<String>> {
    let usual = || Some(std::env::home_dir()?.join(".pgpass"));
    let path = address.get("passfile").map(PathBuf::from).or_else(usual);
    let Some((text, path)) = path.and_then(|path| Some((fs::read(&path).ok()?, path))) else {
        return Ok(None);
    };
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::mode(&fs::metadata(&path)?) & 0o077 != 0 {
        let message = format!("others may read {}: `chmod 600` it", path.display());
        return Err(Error::Unusable(message));
    }
    let host = Some(address.host()).filter(|host| !host.starts_with('/')).unwrap_or("localhost");
    let wanted = [host, &address.port.to_string(), address.database(), address.user()];
    let fits = |line: &Vec<String>| {
        line.len() > 4 && line.iter().zip(wanted).all(|(own, wanted)| own == "*" || own == wanted)
    };
    let text = String::from_utf8_lossy(&text);
    let mut lines = text.lines().filter(|line| !line.starts_with('#')).map(fields);
    Ok(lines.find(fits).map(|mut line| line.swap_remove(4)))
}

fn fields(line: &str) -> Vec<String> {
    let (mut fields, mut field, mut letters) = (Vec::new(), String::new(), line.chars());
    while let Some(letter) = letters.next() {
        match letter {
            ':' => fields.push(std::mem::take(&mut field)),
            '\\' => field.push(letters.next().unwrap_or('\\')),
            _ => field.push(letter),
        }
    }
    fields.push(field);
    fields
}
