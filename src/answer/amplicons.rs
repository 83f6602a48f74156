//! In-silico PCR: all the primers are sought as one set, and each pair's sites are joined into products.

use super::found::Found;
use super::results::Results;
use super::search::{Panel, Search};
use crate::options::Call;
use crate::request::SearchOptions;
use crate::request::pairs::Pairs;
use crate::request::patterns::Patterns;
use crate::scan::approximate::Model;
use crate::{Collection, Reading, Result};

impl Collection {
    /// The default of the option `max-length`, which bounds the length of a product: 3,000 bases.
    pub const DEFAULT_MAX_AMPLICON_LEN: u64 = crate::request::DEFAULT_MAX_AMPLICON_LEN;

    /// The products that each pair of `primers` would amplify. In the results, each pair counts as one
    /// pattern, and each product as one match.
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
    /// The sites are found on the grammar, but are paired into products one by one, so the time also grows
    /// with the number of sites.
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
        let mut search = Search::of_written(self, primers, &options, check)?;
        search.panel = Some(Panel { names, sides, max_len });
        search.approximate_matches()
    }
}
