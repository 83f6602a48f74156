//! A grammar, and what each of the rules that a script made should spell.

use super::c::{self, Handle, expect, get, valid_if};
use crate::tape::Tape;
use slp_subseq::{MAX_TEXT_LEN, Symbol};

/// The references take this many symbols quickly.
pub const MAX_PLAIN_LEN: u64 = 1500;
const UNKNOWN_RULE: u32 = u32::MAX;

#[derive(Clone)]
pub struct Text {
    pub rule: u32,
    pub len: u64,
    /// Unless it is too long.
    pub plain: Option<Vec<Symbol>>,
}

pub struct Texts {
    pub grammar: Handle<c::Grammar>,
    made: Vec<Text>,
}

impl Texts {
    pub fn new() -> Self {
        let empty = Text { rule: 0, len: 0, plain: Some(Vec::new()) };
        Self { grammar: get(|out| c::slp_grammar_new(out)).unwrap(), made: vec![empty] }
    }

    pub fn rule_count(&self) -> usize {
        get(|out| c::slp_grammar_rule_count(&self.grammar, out))
    }

    /// One of the latest texts, or any, or rarely a rule that does not exist.
    pub fn pick(&self, tape: &mut Tape<'_>) -> Text {
        let back = match tape.byte() {
            255 => return Text { rule: UNKNOWN_RULE, len: 0, plain: None },
            choice @ 0..160 => choice % 3,
            choice => choice,
        };
        self.made[self.made.len() - 1 - usize::from(back) % self.made.len()].clone()
    }

    pub fn extract(&self, rule: u32, start: u64, len: u64) -> Vec<Symbol> {
        let mut out = vec![0; len as usize];
        // SAFETY: `out` has the stated length.
        let status = unsafe {
            c::slp_grammar_extract(&self.grammar, rule, start, out.len(), out.as_mut_ptr())
        };
        expect(status, c::OK);
        out
    }

    pub fn grow(&mut self, tape: &mut Tape<'_>) {
        let (grammar, before, mut rule) = (&*self.grammar, self.rule_count(), 0);
        let (a, mut wanted) = (self.pick(tape), c::OK);
        let mut needs = |text: &Text, is_valid| {
            wanted = wanted.max(valid_if(is_valid && text.rule != UNKNOWN_RULE));
        };
        let is_short = |len: u128| len <= MAX_PLAIN_LEN.into();
        let (status, len, plain) = match tape.byte() % 8 {
            0..3 => {
                let max_len = [12, 12, 12, 255][tape.below(4)];
                let text = tape.symbols(max_len);
                let add = [c::slp_grammar_add_symbols, c::slp_grammar_add_plain_symbols];
                // SAFETY: `text` has the stated length.
                let status =
                    unsafe { add[tape.below(2)](grammar, text.as_ptr(), text.len(), &mut rule) };
                (status, text.len() as u128, Some(text))
            }
            3..6 => {
                let b = self.pick(tape);
                [&a, &b].into_iter().for_each(|text| needs(text, true));
                let status = c::slp_grammar_add_concat(grammar, a.rule, b.rule, &mut rule);
                let plain = a.plain.zip(b.plain).map(|(a, b)| [a, b].concat());
                (status, u128::from(a.len + b.len), plain)
            }
            6 => {
                needs(&a, true);
                let times = tape.number(20);
                let len = u128::from(a.len) * u128::from(times);
                let cycle = |unit: Vec<_>| unit.into_iter().cycle().take(len as usize).collect();
                let plain = a.plain.filter(|_| is_short(len)).map(cycle);
                (c::slp_grammar_add_repeat(grammar, a.rule, times, &mut rule), len, plain)
            }
            _ => {
                let start = tape.number(a.len.min(MAX_PLAIN_LEN) / 2);
                let end = a.len.wrapping_sub(tape.number(a.len.min(MAX_PLAIN_LEN) / 2));
                needs(&a, start <= end && end <= a.len);
                let part = |plain: Vec<_>| plain.get(start as usize..end as usize).map(Vec::from);
                let status = c::slp_grammar_add_slice(grammar, a.rule, start, end, &mut rule);
                (status, end.saturating_sub(start).into(), a.plain.and_then(part))
            }
        };
        if wanted == c::OK && len > MAX_TEXT_LEN.into() {
            wanted = c::OVERFLOW;
        }
        if !expect(status, wanted) {
            return assert_eq!(self.rule_count(), before);
        }
        assert_eq!(len, get(|out| c::slp_grammar_length(grammar, rule, out)).into());
        let spelt = is_short(len).then(|| self.extract(rule, 0, len as u64));
        assert!(plain.is_none() || spelt.is_none() || plain == spelt);
        self.made.push(Text { rule, len: len as u64, plain: spelt });
    }

    /// Frees the grammar, and goes on with one that is loaded from its file.
    pub fn reload(&mut self) {
        let file = get(|out| c::slp_grammar_to_bytes(&self.grammar, out)).unwrap();
        let mut bytes = std::ptr::null();
        let len = get(|len| c::slp_buffer_data(&file, &mut bytes, len));
        // SAFETY: `file` owns that many bytes.
        self.grammar = get(|out| unsafe { c::slp_grammar_from_bytes(bytes, len, out) }).unwrap();
    }
}
