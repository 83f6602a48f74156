//! In-silico PCR: all the primers are one set, and each pair's sites are joined.

use super::compile::gather;
use super::documents::Collection;
use super::dropouts::DropoutNotes;
use super::finder::Finder;
use super::found::Found;
use super::products::Sites;
use super::results::{Results, Shared, Strand};
use super::search::{Search, Searcher};
use crate::error::About;
use crate::options::Call;
use crate::request::SearchOptions;
use crate::request::pairs::Pairs;
use crate::request::patterns::Patterns;
use crate::scan::approximate::Model;
use crate::{Reading, Result};
use std::ops::Range;
use std::sync::Arc;

/// How the patterns of a finder are paired.
pub(super) struct Panel {
    /// Its patterns are the pairs.
    pub(super) shared: Arc<Shared>,
    sides: Vec<[Range<usize>; 2]>,
    max_len: u64,
}

impl Panel {
    pub(super) fn pair_of(&self, primer: usize) -> usize {
        self.sides.partition_point(|[_, right]| right.end <= primer)
    }
}

impl Collection {
    /// The length of the longest product that the tool's `amplicons` gives by default: 3,000 bases.
    pub const DEFAULT_MAX_AMPLICON_LEN: u64 = crate::request::DEFAULT_MAX_AMPLICON_LEN;

    /// What each pair of `primers` would amplify. In the results a *pattern* is a pair, and a match a product.
    ///
    /// A pair is the primers named `NAME_LEFT` and `NAME_RIGHT`, each perhaps with a suffix for
    /// alternatives, such as `_alt1`. Names such as `NAME-F` and `NAME_rev` serve too, and so do a table's
    /// row and a scheme's amplicon; see [`Patterns::list`]. Any other primer gets a note, and so does a probe.
    ///
    /// A product is a site of one primer and, at or after its end, a site of the other's reverse complement,
    /// at most `max_len` bases in all. On the forward strand the left primer comes first. Products with one
    /// strand and span are one hit, with the fewest edits. Sites are those of [`find`](Self::find) with
    /// IUPAC codes in the primers, and without gaps where that costs the same.
    ///
    /// Sites are found on the grammar, but joined one by one, so the time also follows their number.
    ///
    /// ```
    /// use slp_subseq::{Collection, Grammar, Patterns, SearchOptions};
    ///
    /// let mut grammar = Grammar::new();
    /// let genome = grammar.add_bytes(b"TTGATTACAGGGGGGCCTTGAGTT")?;
    /// grammar.add_document("genome", genome)?;
    /// let mut primers = Patterns::new();
    /// primers.push("one_LEFT", "GATTACA")?;
    /// primers.push("one_RIGHT", "CTCAAGR")?;
    ///
    /// let products = Collection::new(grammar)?.amplicons(&primers, 3000, &SearchOptions::new())?;
    /// let product = products.rows().next().unwrap()?;
    /// assert_eq!((product.start, product.end), (2, 22));
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn amplicons(
        &self,
        primers: &Patterns,
        max_len: u64,
        options: &SearchOptions,
    ) -> Result<Results<Found>> {
        options.check(Call::Amplicons)?;
        let options = options.clone().both_strands(true).iupac(true).prefer_substitutions(true);
        let primers = primers.resolve(Reading::Fasta, false, &options.notes)?;
        let Pairs { primers, names, sides } = Pairs::new(primers, &options.notes)?;
        let check = |len| Model::new(len, options.costs, options.max_edits.unwrap_or(0)).map(drop);
        let mut finder = Finder::approximate(Searcher::of(self, primers, &options, check)?)?;
        finder.panel = Some(Panel { shared: Shared::new(names), sides, max_len });
        Ok(finder.results())
    }
}

impl Finder {
    pub(super) fn products(&self, panel: &Panel, pair: usize) -> Result<Found> {
        let (Searcher { compiler, texts, .. }, [left, right]) =
            (&self.searcher, &panel.sides[pair]);
        let matches = gather(self.set.members(left.start..right.end).map(|member| {
            let (primer, strand) = (member / 2, Strand::BOTH[member % 2]);
            self.ask(primer, strand, |query| self.set.matches(query, member))
                .about(self.searcher.subject(primer))
        }))?;
        let search = Search {
            compiler: compiler.clone(),
            texts: texts.clone(),
            shared: panel.shared.clone(),
            pattern: pair,
            strands: Vec::new(),
            matchers: Vec::new(),
            subject: format!(
                "{}: {}",
                compiler.collection.source(),
                panel.shared.patterns[pair].origin
            ),
        };
        let (max_len, progress) = (panel.max_len, compiler.options.progress.clone());
        let dropouts = Box::new(DropoutNotes {
            collection: compiler.collection.clone(),
            pair: panel.shared.patterns[pair].origin.clone(),
            notes: compiler.options.notes.clone(),
        });
        Ok(Found::products(
            search,
            Sites { pair, matches, left_count: left.len(), max_len, progress, dropouts },
        ))
    }
}
