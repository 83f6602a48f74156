//! What the table says about one option.

use super::call::Call;
use super::spelling::Spelling;
use super::table::Key;
use crate::Result;

/// The kind of value that an option takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueType {
    /// No value, or `true` or `false`.
    Flag,
    /// A whole number below 2^64.
    Number,
    /// A number of bytes, as [`values::size`](crate::values::size) reads it.
    Size,
    /// Two positions, as [`values::range`](crate::values::range) reads them.
    Range,
    /// Two ranges, as [`values::query`](crate::values::query) reads them.
    Query,
    /// Three costs, as [`values::costs`](crate::values::costs) reads them.
    Costs,
    /// UTF-8 text.
    Text,
    /// Any bytes, such as a path or the symbols of a pattern.
    Bytes,
}

impl ValueType {
    /// The type's name in lower case, such as `number`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Flag => "flag",
            Self::Number => "number",
            Self::Size => "size",
            Self::Range => "range",
            Self::Query => "query",
            Self::Costs => "costs",
            Self::Text => "text",
            Self::Bytes => "bytes",
        }
    }
}

/// One of the few words that an option may be set to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OptionChoice {
    /// The word.
    pub name: &'static str,
    /// Another word with the same meaning.
    pub alias: Option<&'static str>,
    /// What the word means, or nothing if that is plain.
    pub help: &'static str,
}

/// Options that cannot be used with the option that declares the conflict.
#[derive(Clone, Copy, Debug)]
pub(super) struct Conflict {
    pub(super) with: &'static [Key],
    /// A function that writes the reason for the conflict, or its cure, where the options' names alone do
    /// not show it.
    pub(super) reason: Option<fn(Spelling) -> String>,
}

/// An option without which the option that declares the requirement means nothing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Requirement {
    pub(super) option: Key,
    /// What the declaring option does, as the rest of a sentence about it.
    pub(super) purpose: &'static str,
}

/// The declaration of one option.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OptionSpec {
    /// The name in C, and the tool's long flag without its dashes.
    pub name: &'static str,
    /// The letter of the tool's short flag.
    pub short: Option<char>,
    /// The kind of value.
    pub value_type: ValueType,
    /// What stands for the value in help, such as `N`.
    pub placeholder: &'static str,
    /// The words that the value may be, if there are only a few.
    pub choices: &'static [OptionChoice],
    /// Whether each use adds a value. Otherwise a use replaces the value.
    pub repeats: bool,
    /// One line of help, which names other options as the tool does.
    pub help: &'static str,
    /// The section of the tool's help, or nothing for a command's own options.
    pub heading: &'static str,
    /// The calls that take the option.
    pub calls: &'static [Call],
    /// Whether the tool has a flag for the option.
    pub is_in_tool: bool,
    /// Python's keyword, where that is not the name with `_` for `-`.
    pub(super) keyword: Option<&'static str>,
    pub(super) conflicts: &'static [Conflict],
    pub(super) requirement: Option<Requirement>,
}

impl OptionSpec {
    /// The option of this name.
    pub fn named(name: &str) -> Result<&'static Self> {
        Key::named(name).map(Key::spec)
    }

    /// Python's keyword for the option.
    pub fn keyword(&self) -> String {
        self.keyword.map_or_else(|| self.name.replace('-', "_"), String::from)
    }

    /// The names of the options that this declaration rules out. A conflict is declared on one side only.
    pub fn conflicts(&self) -> impl Iterator<Item = &'static str> {
        self.conflicts.iter().flat_map(|conflict| conflict.with).map(|key| key.spec().name)
    }
}

/// The builder methods that `table.rs` uses to declare an option.
impl OptionSpec {
    /// A flag, until [`takes`](Self::takes) gives the option a value.
    pub(super) const fn new(name: &'static str, calls: &'static [Call]) -> Self {
        Self {
            name,
            short: None,
            value_type: ValueType::Flag,
            placeholder: "",
            choices: &[],
            repeats: false,
            help: "",
            heading: "",
            calls,
            is_in_tool: true,
            keyword: None,
            conflicts: &[],
            requirement: None,
        }
    }

    pub(super) const fn takes(self, value_type: ValueType, placeholder: &'static str) -> Self {
        Self { value_type, placeholder, ..self }
    }

    pub(super) const fn one_of(self, choices: &'static [OptionChoice]) -> Self {
        Self { choices, ..self }
    }

    pub(super) const fn repeated(self) -> Self {
        Self { repeats: true, ..self }
    }

    pub(super) const fn letter(self, letter: char) -> Self {
        Self { short: Some(letter), ..self }
    }

    pub(super) const fn in_python(self, keyword: &'static str) -> Self {
        Self { keyword: Some(keyword), ..self }
    }

    pub(super) const fn not_in_tool(self) -> Self {
        Self { is_in_tool: false, ..self }
    }

    pub(super) const fn rules_out(self, conflicts: &'static [Conflict]) -> Self {
        Self { conflicts, ..self }
    }

    pub(super) const fn needs(self, option: Key, purpose: &'static str) -> Self {
        Self { requirement: Some(Requirement { option, purpose }), ..self }
    }

    pub(super) const fn says(self, heading: &'static str, help: &'static str) -> Self {
        Self { heading, help, ..self }
    }
}
