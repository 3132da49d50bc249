//! The layering of `src`, held by reading its imports.

use std::path::{Path, PathBuf};

/// Lowest first. A module may import only those before it, and what is inside itself.
const LAYERS: [&str; 33] = [
    "base::heap",
    "base::audit",
    "base::bytes",
    "base::budget",
    "base::minimal",
    "base::source",
    "base::direction",
    "base::name",
    "base::diagnostic",
    "base::decode",
    "base::limits",
    "base::number",
    "sheet",
    "geometry",
    "drawing",
    "shape",
    "problem",
    "solve",
    "plant",
    "compile::syntax",
    "compile::layout",
    "compile::model",
    "compile::formats",
    "compile::lower",
    "compile::wrong_shape",
    "compile",
    "engine",
    "report",
    "fuzzing",
    "host",
    "api",
    "cli",
    "lsp",
];

const CLIENTS: [&str; 3] = ["api", "cli", "lsp"];

/// What each module must not know of, although it is lower.
const STRANGERS: [(&str, &str); 6] = [
    ("solve", "base::source"),
    ("solve", "base::diagnostic"),
    ("solve", "base::name"),
    ("plant", "solve"),
    ("compile", "solve"),
    ("lsp", "report"),
];

/// Only `host` and the clients may use these.
const OUTSIDE_WORLD: [&str; 9] = [
    "fs::",
    "std::process",
    "std::env",
    "std::net",
    "stdin()",
    "stdout()",
    "stderr()",
    "println!",
    "sysinfo",
];

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let found = entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] });
    found.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

/// Each module's path and its code, without comments and tests.
fn modules() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let module = |path: PathBuf| {
        let parts = path.strip_prefix(&root).unwrap().with_extension("");
        let parts: Vec<_> =
            parts.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect();
        let text = std::fs::read_to_string(&path).unwrap();
        let lines = text.lines().take_while(|line| !matches!(*line, "#[test]" | "mod tests {"));
        let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
        // The Python package is a crate of its own, so it can reach only what is public.
        let is_product =
            !parts.contains(&"tests") && !matches!(parts[..], ["lib" | "main" | "base"] | ["python", ..]);
        is_product.then(|| (parts.join("::"), code))
    };
    files(&root).into_iter().filter_map(module).collect()
}

fn is_within(path: &str, module: &str) -> bool {
    path.strip_prefix(module).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}

fn layer(path: &str) -> usize {
    LAYERS
        .iter()
        .position(|layer| is_within(path, layer))
        .unwrap_or_else(|| panic!("`{path}` is in no layer"))
}

/// Every path from `crate` or `super` in a module's code, with one level of braces spread out.
fn imports(module: &str, code: &str) -> Vec<String> {
    let is_part = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | ':');
    let mut found = Vec::new();
    for (start, _) in code.match_indices("crate::").chain(code.match_indices("super::")) {
        if code[..start].ends_with(is_part) {
            continue;
        }
        let (path, rest) = code[start..].split_at(code[start..].find(|letter| !is_part(letter)).unwrap());
        let mut parts: Vec<&str> = module.split("::").collect();
        for part in path.split("::").filter(|part| !part.is_empty()) {
            match part {
                "crate" => parts.clear(),
                "super" => parts.truncate(parts.len() - 1),
                _ => parts.push(part),
            }
        }
        match rest.strip_prefix('{').filter(|_| path.ends_with("::")) {
            Some(list) => {
                let items = list
                    .split(';')
                    .next()
                    .unwrap()
                    .split([',', '}'])
                    .map(str::trim)
                    .filter(|item| !item.is_empty());
                found.extend(items.map(|item| [&parts[..], &[item]].concat().join("::")));
            }
            None => found.push(parts.join("::")),
        }
    }
    found
}

#[test]
fn no_module_imports_a_higher_one_and_no_client_another() {
    let mut crossings = 0;
    for (module, code) in modules() {
        for import in imports(&module, &code) {
            let [from, to] = [layer(&module), layer(&import)];
            assert!(to <= from, "`{module}` imports `{import}`, which is above it");
            assert!(to == from || !CLIENTS.contains(&LAYERS[to]), "`{module}` imports the client `{import}`");
            let is_stranger =
                |(user, stranger): &(&str, &str)| is_within(&module, user) && is_within(&import, stranger);
            assert!(!STRANGERS.iter().any(is_stranger), "`{module}` must not know of `{import}`");
            crossings += usize::from(to < from);
        }
    }
    assert!(crossings > 500, "the imports were not found");
}

#[test]
fn only_the_command_replaces_the_panic_hook() {
    let replaces = modules().into_iter().filter(|(_, code)| code.contains("set_hook"));
    assert_eq!(replaces.map(|(module, _)| module).collect::<Vec<_>>(), ["cli"]);
}

#[test]
fn the_core_does_no_input_or_output() {
    for (module, code) in modules().into_iter().filter(|(module, _)| layer(module) < layer("host")) {
        for word in OUTSIDE_WORLD {
            assert!(!code.contains(word), "`{module}` uses `{word}`");
        }
    }
}
