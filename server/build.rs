//! Has cargo notice new files in the console's folder, which is embedded whole.

fn main() {
    println!("cargo::rerun-if-changed=console");
}
