//! The table of options, and all that must agree with it: the docs, the messages and the Rust options.

use slp_subseq::{
    Call, Collection, Grammar, Notes, OptionSpec, Options, Patterns, Report, Request, SearchOptions,
};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn names(calls: &[Call]) -> String {
    let is_every_search = Call::SEARCHES.iter().all(|search| calls.contains(search));
    let others = calls.iter().filter(|call| !is_every_search || !Call::SEARCHES.contains(call));
    let names = others.map(|call| call.name()).chain(is_every_search.then_some("searches"));
    Vec::from_iter(names).join(", ")
}

fn table_for_docs() -> String {
    let mut table = String::from("| option | value | calls | effect |\n|---|---|---|---|\n");
    for spec in OptionSpec::all() {
        let short = spec.short.map(|letter| format!(", `-{letter}`")).unwrap_or_default();
        let mark = if spec.is_in_tool { "" } else { " †" };
        let choices = Vec::from_iter(spec.choices.iter().map(|choice| choice.name)).join(", ");
        let value = if choices.is_empty() { spec.value_type.name() } else { &choices };
        let repeats = if spec.repeats { ", repeated" } else { "" };
        let calls = names(spec.calls);
        let OptionSpec { name, help, .. } = spec;
        writeln!(table, "| `{name}`{short}{mark} | {value}{repeats} | {calls} | {help} |").unwrap();
    }
    table
}

/// `SLP_UPDATE_DOCS=1` rewrites the table, which is the end of its page.
#[test]
fn the_page_of_options_is_current() {
    let path = Path::new(ROOT).join("docs/options.md");
    let page = fs::read_to_string(&path).unwrap();
    let current = page.split("| option | value |").next().unwrap().to_owned() + &table_for_docs();
    if env::var_os("SLP_UPDATE_DOCS").is_some() {
        return fs::write(path, current).unwrap();
    }
    assert!(page == current, "run `SLP_UPDATE_DOCS=1 cargo test --test options`");
}

fn rust_files(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| rust_files(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

#[test]
fn no_message_of_the_library_holds_a_literal_flag() {
    let mut faults = Vec::new();
    for file in rust_files(Path::new(ROOT).join("src")) {
        let name = file.strip_prefix(ROOT).unwrap();
        if name.starts_with("src/bin") || name.starts_with("src/options") {
            continue;
        }
        let source = fs::read_to_string(&file).unwrap();
        let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
        for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
            let mut flags = OptionSpec::all().iter().map(|spec| format!("--{}", spec.name));
            if let Some(flag) = flags.find(|flag| line.contains(flag)) {
                faults.push(format!("{}: {flag}", name.display()));
            }
        }
    }
    assert!(faults.is_empty(), "use `Spelling::of` for {faults:#?}");
}

#[test]
fn every_choice_is_accepted_and_no_other_word() {
    let mut options = Options::new();
    for spec in OptionSpec::all().iter().filter(|spec| !spec.choices.is_empty()) {
        for word in
            spec.choices.iter().flat_map(|choice| [Some(choice.name), choice.alias]).flatten()
        {
            options.set(spec.name, word).unwrap();
        }
        assert!(options.set(spec.name, "poems").unwrap_err().to_string().contains("poems"));
    }
}

/// Sets an option to some value of its type.
fn set_any(options: &mut Options, name: &str) {
    let values = ["true", "1", "2,2,1"];
    assert!(values.iter().any(|value| options.set(name, value).is_ok()), "{name}");
}

#[test]
fn every_declared_conflict_is_refused_in_either_order_and_spelling() {
    for spec in OptionSpec::all() {
        for rival in spec.conflicts().filter(|&rival| rival != spec.name) {
            for (order, spelling) in
                [([spec.name, rival], "flags"), ([rival, spec.name], "keywords")]
            {
                let mut options = Options::new();
                options.set("spelling", spelling).unwrap();
                order.iter().for_each(|name| set_any(&mut options, name));
                let message = options.check(&Call::SEARCHES).unwrap_err().to_string();
                assert!(message.contains("cannot be used with"), "{message}");
                assert_eq!(message.contains("--"), spelling == "flags", "{message}");
                options.unset(rival).unwrap();
                options.check(&Call::SEARCHES).unwrap();
            }
        }
    }
}

#[test]
fn the_default_costs_go_with_gaps_but_not_with_other_costs() {
    let mut options = Options::new();
    options.set("costs", "1,1,1").unwrap();
    options.set("max-gap", "2").unwrap();
    options.check(&[Call::Find]).unwrap();
    options.unset("max-gap").unwrap();
    options.set_flag("substitutions-only").unwrap();
    assert!(options.check(&[Call::Find]).is_err());
    assert!(options.is_set("costs").unwrap() && options.is_set("cost").is_err());
}

#[test]
fn a_request_is_checked_before_its_file_of_queries_is_read() {
    let mut options = Options::new();
    options.set("query-file", "missing.txt").unwrap();
    options.set_flag("cigar").unwrap();
    let error = Request::new(Call::Semilocal, &options, Notes::default()).unwrap_err();
    assert_eq!(error.to_string(), "semilocal does not take the option cigar");
    let error = Request::new(Call::Save, &Options::new(), Notes::default()).unwrap_err();
    assert_eq!(error.to_string(), "save is not a search");
}

#[test]
fn a_rust_search_refuses_the_options_that_it_would_ignore() {
    let collection = Collection::new(Grammar::new()).unwrap();
    let patterns = Patterns::of(["ab"]).unwrap();
    let options = SearchOptions::new;
    for (name, options) in [
        ("max-edits", options().max_edits(1)),
        ("substitutions-only", options().costs(slp_subseq::Costs::SUBSTITUTIONS_ONLY)),
        ("best", options().report(Report::Best)),
        ("prefer-substitutions", options().prefer_substitutions(true)),
    ] {
        for error in [
            collection.minimal_windows(&patterns, 5, &options).unwrap_err(),
            collection.fixed_windows(&patterns, 5, &options).unwrap_err(),
            collection.prefixes(&patterns, &options).unwrap_err(),
            collection.lcs(&patterns, &options).unwrap_err(),
            collection.semilocal(&patterns, &[], &options).unwrap_err(),
        ] {
            assert!(
                error.to_string().ends_with(&format!("does not take the option {name}")),
                "{error}"
            );
        }
    }
}
