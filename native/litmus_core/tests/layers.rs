//! Imports point down the list of layers, and never up.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 6] = ["query", "analysis", "program", "lower", "domain", "base"];

fn files(dir: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(dir).into_iter().flatten().flatten().map(|entry| entry.path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

#[test]
fn imports_point_down() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut seen = 0;
    for (depth, layer) in LAYERS.iter().enumerate() {
        for file in files(&source.join(layer)) {
            seen += 1;
            for path in fs::read_to_string(&file).unwrap().split("crate::").skip(1) {
                let is_allowed = LAYERS[depth..].iter().any(|lower| path.starts_with(lower));
                assert!(is_allowed, "{} imports {}", file.display(), path.lines().next().unwrap());
            }
        }
    }
    assert_eq!(seen, files(&source).len() - 1, "every file but lib.rs is in a layer");
}
