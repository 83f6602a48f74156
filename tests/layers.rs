//! Each module of the library imports only from those before it, so there is no cycle.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

const LAYERS: [&str; 20] = [
    "error",
    "fallible",
    "simd",
    "runtime",
    "grammar",
    "pattern",
    "scan",
    "index",
    "compress",
    "formats",
    "matches",
    "search",
    "matcher",
    "options",
    "input",
    "request",
    "collection",
    "answer",
    "report",
    "ffi",
];

/// The words and the single marks of a file, without its comments and its tests. A test may use any
/// layer, and a file's tests come last.
fn tokens(source: &str) -> Vec<&str> {
    let is_word = |mark: char| mark.is_alphanumeric() || mark == '_';
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut tokens = Vec::new();
    for mut line in code.lines().map(|line| line.split("//").next().unwrap()) {
        while let Some(first) = line.chars().next() {
            let word_len = line.find(|mark| !is_word(mark)).unwrap_or(line.len());
            let token;
            (token, line) = line.split_at(word_len.max(first.len_utf8()));
            tokens.extend((token != " ").then_some(token));
        }
    }
    tokens
}

/// The first name of each path from the crate's root: `a` and `B` for `crate::{a::{X, Y}, B}`.
/// In a file that is `depth` modules down, that many `super`s lead to the root too.
fn names_from_root<'a>(tokens: &[&'a str], depth: usize) -> Vec<&'a str> {
    let roots = [vec!["crate", ":", ":"], ["super", ":", ":"].repeat(depth)];
    let mut names = Vec::new();
    for at in 0..tokens.len() {
        match roots.iter().find_map(|root| tokens[at..].strip_prefix(&root[..])) {
            Some(list @ ["{", ..]) => {
                let mut open = 0;
                for pair in list.windows(2) {
                    open += i32::from(pair[0] == "{") - i32::from(pair[0] == "}");
                    match (open, pair) {
                        (0, _) => break,
                        (1, ["{" | ",", name]) if *name != "}" => names.push(*name),
                        _ => {}
                    }
                }
            }
            Some([name, ..]) => names.push(name),
            _ => {}
        }
    }
    names
}

fn rank(module: &str) -> Option<usize> {
    LAYERS.iter().position(|&layer| layer == module)
}

/// The rank of each module, and of each name that `lib.rs` exports from one.
fn ranks<'a>(lib: &[&'a str]) -> HashMap<&'a str, usize> {
    let mut ranks: HashMap<_, _> = LAYERS.into_iter().zip(0..).collect();
    let mut module = None;
    for window in lib.windows(3) {
        match *window {
            ["use" | "{" | ",", name, ":"] if rank(name).is_some() => module = rank(name),
            [_, name, "," | "}" | ";"] if rank(name).is_none() => {
                ranks.extend(module.map(|module| (name, module)))
            }
            [";", ..] => module = None,
            _ => {}
        }
    }
    ranks
}

/// Calls `visit` with each file of a module but its tests, and the depth of that file's module.
fn for_each_file(path: &Path, depth: usize, visit: &mut impl FnMut(&Path, usize)) {
    if path.is_dir() {
        for entry in fs::read_dir(path).unwrap() {
            let path = entry.unwrap().path();
            for_each_file(&path, depth + usize::from(!path.ends_with("mod.rs")), visit);
        }
    } else if !path.to_str().unwrap().ends_with("tests.rs") {
        visit(path, depth);
    }
}

#[test]
fn modules_import_only_from_earlier_ones() {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let lib = fs::read_to_string(src.join("lib.rs")).unwrap();
    let (ranks, mut faults) = (ranks(&tokens(&lib)), Vec::new());
    for path in fs::read_dir(&src).unwrap().map(|entry| entry.unwrap().path()) {
        let module = path.file_stem().unwrap().to_str().unwrap();
        if ["bin", "lib"].contains(&module) {
            continue;
        }
        let own = rank(module).unwrap_or_else(|| panic!("{module} has no place among the layers"));
        for_each_file(&path, 1, &mut |file, depth| {
            let source = fs::read_to_string(file).unwrap();
            for name in names_from_root(&tokens(&source), depth) {
                if ranks.get(name).is_none_or(|&rank| rank > own) {
                    faults.push(format!("{} uses {name}", file.display()));
                }
            }
        });
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// The files of `module` that each of its files names through `super`.
fn imports_within(module: &str) -> HashMap<String, Vec<String>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module);
    let mut imports = HashMap::new();
    for_each_file(&folder, 1, &mut |file, _| {
        let source = fs::read_to_string(file).unwrap();
        let mut tokens = tokens(&source);
        // A module of the crate may have the name of one of these files.
        tokens.retain(|&token| token != "crate");
        let is_file = |name: &&str| folder.join(name).with_extension("rs").is_file();
        let siblings = names_from_root(&tokens, 1).into_iter().filter(is_file).map(String::from);
        let name = file.file_stem().unwrap().to_str().unwrap();
        imports.insert(name.to_owned(), siblings.collect());
    });
    imports
}

#[test]
fn the_files_of_the_top_modules_form_no_circle() {
    for module in ["collection", "answer"] {
        let mut imports = imports_within(module);
        assert!(imports.values().any(|siblings| !siblings.is_empty()));
        // A file that imports none of those that are left is in no circle.
        while let Some((free, _)) =
            imports.iter().find(|(_, used)| used.iter().all(|name| !imports.contains_key(name)))
        {
            let free = free.clone();
            imports.remove(&free);
        }
        assert!(imports.is_empty(), "{module}: {imports:#?}");
    }
}

#[test]
fn imports_are_read_in_all_their_forms() {
    let source = "use crate::{a::{X, Y}, B,};\n// crate::C\nlet x = super::super::d::f(super::E);";
    assert_eq!(names_from_root(&tokens(source), 2), ["a", "B", "d"]);
    let ranks = ranks(&tokens("pub use simd::{A, b};\npub use {runtime::x::C, scan::D};"));
    assert_eq!(["A", "b", "C", "D"].map(|name| ranks[name]), [2, 2, 3, 6]);
}
