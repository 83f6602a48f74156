//! The flags that come from the library's table of options.

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction, ArgMatches, ValueHint, value_parser};
use slp_subseq::{Call, OptionChoice, OptionSpec, Options, ValueType};
use std::ffi::OsString;

/// In each section of the help, the table's flags follow those that the tool declares itself.
const FIRST_DISPLAY_ORDER: usize = 100;

/// The options of a command that makes these `calls`.
fn specs(calls: &[Call]) -> impl Iterator<Item = &'static OptionSpec> {
    let is_taken = |spec: &&OptionSpec| spec.calls.iter().any(|call| calls.contains(call));
    OptionSpec::all().iter().filter(|spec| spec.is_in_tool).filter(is_taken)
}

/// The flags of a command that makes these `calls`. Each flag's id is its option's name.
pub fn of(calls: &[Call]) -> impl Iterator<Item = Arg> {
    specs(calls).zip(FIRST_DISPLAY_ORDER..).map(|(spec, order)| flag(spec).display_order(order))
}

/// The library checks the values and their combinations, so clap only collects them.
fn flag(spec: &OptionSpec) -> Arg {
    let repeats = if spec.repeats { "; may be repeated" } else { "" };
    let arg = Arg::new(spec.name)
        .long(spec.name)
        .short(spec.short)
        .help(format!("{}{repeats}", spec.help))
        .help_heading(Some(spec.heading).filter(|heading| !heading.is_empty()));
    if spec.value_type == ValueType::Flag {
        return arg.action(ArgAction::SetTrue);
    }
    let arg = arg
        .action(if spec.repeats { ArgAction::Append } else { ArgAction::Set })
        .value_name(spec.placeholder)
        .value_hint(if spec.placeholder == "FILE" {
            ValueHint::AnyPath
        } else {
            ValueHint::Unknown
        });
    match spec.choices {
        [] => arg.value_parser(value_parser!(OsString)),
        choices => arg.value_parser(PossibleValuesParser::new(choices.iter().map(possible_value))),
    }
}

fn possible_value(choice: &OptionChoice) -> PossibleValue {
    let value = PossibleValue::new(choice.name).aliases(choice.alias);
    if choice.help.is_empty() { value } else { value.help(choice.help) }
}

/// The options that the command line sets, checked for a command that makes these `calls`.
pub fn read(calls: &[Call], matches: &ArgMatches) -> Result<Options> {
    let mut options = Options::new();
    for spec in specs(calls) {
        // The library works on one thread by default, and the tool on all cores.
        if spec.name == "threads" {
            options.set(spec.name, "0")?;
        }
        if spec.value_type != ValueType::Flag {
            for value in matches.get_raw(spec.name).into_iter().flatten() {
                options.set(spec.name, value)?;
            }
        } else if matches.get_flag(spec.name) {
            options.set_flag(spec.name)?;
        }
    }
    options.check(calls)?;
    Ok(options)
}
