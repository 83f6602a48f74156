//! Each type in `src/` has a name of its own, so that a search for the name finds that type alone.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// The name of the type that a line defines. An indented `type` belongs to a trait, which names it.
fn defined_type(line: &str) -> Option<&str> {
    let is_qualifier = |word: &&str| {
        *word == "pub" || *word == "unsafe" || word.starts_with("pub(") || word.ends_with(')')
    };
    let mut words = line.split_whitespace().skip_while(is_qualifier);
    match words.next()? {
        "struct" | "enum" | "union" | "trait" => {}
        "type" if !line.starts_with(' ') => {}
        _ => return None,
    }
    let name = words.next()?.split(|mark: char| !mark.is_alphanumeric() && mark != '_').next()?;
    name.starts_with(char::is_alphabetic).then_some(name)
}

/// Adds the file and line of each definition under `path` to the places of its name.
fn collect_definitions(path: &Path, places: &mut BTreeMap<String, Vec<String>>) {
    if path.is_dir() {
        for entry in fs::read_dir(path).unwrap() {
            collect_definitions(&entry.unwrap().path(), places);
        }
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        for (line, number) in fs::read_to_string(path).unwrap().lines().zip(1..) {
            if let Some(name) = defined_type(line) {
                let place = format!("{}:{number}", path.display());
                places.entry(name.to_owned()).or_default().push(place);
            }
        }
    }
}

#[test]
fn no_type_name_is_defined_twice() {
    let mut places = BTreeMap::new();
    collect_definitions(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &mut places);
    assert_eq!(places["Grammar"].len(), 1);
    places.retain(|_, places| places.len() > 1);
    assert!(places.is_empty(), "give each of these types a name of its own: {places:#?}");
}

#[test]
fn definitions_are_read_in_all_their_forms() {
    let definitions = [
        "struct A;",
        "    pub(in crate::runtime) struct A(u8);",
        "pub(crate) enum A<T> {",
        "pub unsafe trait A: Copy {",
        "pub(super) type A<'a> = &'a str;",
    ];
    for line in definitions {
        assert_eq!(defined_type(line), Some("A"), "{line}");
    }
    for line in ["    type Output = u8;", "/// A struct B", "    struct $name;", "let union = a;"] {
        assert_eq!(defined_type(line), None, "{line}");
    }
}
