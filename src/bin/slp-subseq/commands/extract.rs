//! `extract`: the text of documents.

use crate::Status;
use crate::collection::Collection;
use crate::input::Selection;
use crate::output::console;
use crate::reading::Reading;
use crate::values::Span;
use anyhow::Result;
use clap::Args;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::PathBuf;

#[derive(Args)]
pub struct Extract {
    /// Files, folders, .slp, .Z or Re-Pair files [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Print only these symbols of each document; either bound may be left out, or pass its end
    #[arg(short, long, value_name = "START..END")]
    range: Option<Span>,
    #[command(flatten)]
    selection: Selection,
}

impl Extract {
    pub fn run(&self) -> Result<Status> {
        let mut out = console::stdout();
        self.selection.for_each(&self.inputs, |collection| {
            for index in 0..collection.selected.len() {
                let name = collection.document(index)?.name;
                self.write(&collection, index, &mut out).map_err(|error| {
                    console::blame(error, format!("{}: document {name}", collection.source))
                })?;
            }
            out.flush()?;
            Ok(ControlFlow::Continue(()))
        })
    }

    fn write(&self, collection: &Collection, index: usize, out: &mut impl Write) -> Result<()> {
        let document = collection.document(index)?;
        let len = collection.grammar.length(document.rule)?;
        let range = self.range.map_or(0..len, |range| range.clamped(len));
        if collection.reading == Reading::Fasta {
            write!(out, ">{}", document.name)?;
            if self.range.is_some() {
                write!(out, ":{}-{}", range.start, range.end)?;
            }
            match collection.description(index) {
                "" => writeln!(out)?,
                description => writeln!(out, " {description}")?,
            }
        }
        collection.spell(document.rule, range.clone(), |piece| Ok(out.write_all(piece)?))?;
        if !range.is_empty() && !matches!(collection.reading, Reading::Bytes | Reading::Text) {
            writeln!(out)?;
        }
        Ok(())
    }
}
