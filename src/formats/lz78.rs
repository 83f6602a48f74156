//! LZ78 phrases, each of which is one rule.

use crate::error::fail;
use crate::fallible;
use crate::{Grammar, Result, Rule, Symbol};

/// An earlier phrase and one more symbol. Phrases count from 1, and phrase 0 is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C)]
pub struct Lz78Phrase {
    /// The number of the phrase that this one extends.
    pub prefix: u32,
    /// The symbol that follows it.
    pub symbol: Symbol,
}

impl Grammar {
    /// A rule that expands to the phrases of an LZ78 parse one after another. Adds at most two rules a
    /// phrase, and a terminal for each new symbol.
    ///
    /// ```
    /// use slp_subseq::{Grammar, Lz78Phrase};
    ///
    /// // a, ab, aba
    /// let phrases = [(0, b'a'), (1, b'b'), (2, b'a')]
    ///     .map(|(prefix, byte)| Lz78Phrase { prefix, symbol: byte.into() });
    /// let mut grammar = Grammar::new();
    /// let text = grammar.add_lz78(&phrases)?;
    /// assert_eq!(grammar.length(text)?, 6);
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn add_lz78(&mut self, phrases: &[Lz78Phrase]) -> Result<Rule> {
        self.import(|grammar, job| {
            job.expect(2 * phrases.len() as u64);
            let mut meter = job.meter();
            let mut rules = fallible::with_capacity(phrases.len() + 1)?;
            rules.push(Rule::EMPTY);
            for &Lz78Phrase { prefix, symbol } in phrases {
                let Some(&head) = rules.get(prefix as usize) else {
                    fail!(
                        InvalidArgument,
                        "phrase {} extends phrase {prefix}, which does not come before it",
                        rules.len()
                    );
                };
                let last = grammar.add_terminal(symbol)?;
                rules.push(grammar.add_concat(head, last)?);
                meter.tick(1)?;
            }
            grammar.add_long_sequence(&rules[1..], &mut meter)
        })
    }
}
