//! Keeps the library in memory once it is loaded. The VM unloads it when `Litmus.Native` is purged,
//! and a question's thread may still be running its code then.

fn main() {
    println!("cargo::rerun-if-changed=src/build.rs");
    // macOS never unloads a library that has thread-local data, as this one has.
    let system = std::env::var("CARGO_CFG_TARGET_OS").unwrap_or_default();
    if system == "linux" || system.ends_with("bsd") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
