//! `extract`: the text of documents.

use super::Arguments;
use crate::output::console;
use crate::{Status, inputs};
use anyhow::Result;
use clap::Args;
use slp_subseq::{Call, Collection, Options, Reading, values};
use std::io::Write;
use std::ops::{ControlFlow, Range};
use std::path::PathBuf;

#[derive(Args)]
pub struct Extract {
    /// Files, folders, .slp, .Z or Re-Pair files [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Print only these symbols of each document; either bound may be left out, or pass its end
    #[arg(short, long, value_name = "START..END", value_parser = values::range)]
    range: Option<Range<u64>>,
}

impl Arguments for Extract {
    fn run(&self, _: &[Call], options: Options) -> Result<Status> {
        let mut out = console::stdout();
        inputs::for_each_collection(&self.inputs, &options, |collection| {
            for index in 0..collection.document_count() {
                self.write(&collection, index, &mut out)?;
            }
            out.flush()?;
            Ok(ControlFlow::Continue(()))
        })
    }
}

impl Extract {
    fn write(&self, collection: &Collection, index: usize, out: &mut impl Write) -> Result<()> {
        let len = collection.length(index)?;
        // Documents differ in length, so a range that passes the end is cut short.
        let range =
            self.range.as_ref().map_or(0..len, |range| range.start.min(len)..range.end.min(len));
        if collection.reading() == Reading::Fasta {
            out.write_all(&[b">", collection.name(index)?].concat())?;
            if self.range.is_some() {
                write!(out, ":{}-{}", range.start, range.end)?;
            }
            match collection.description(index)? {
                [] => writeln!(out)?,
                description => out.write_all(&[b" ", description, b"\n"].concat())?,
            }
        }
        for piece in collection.extract(index, range.clone())? {
            out.write_all(&piece?)?;
        }
        let has_line_ends = matches!(collection.reading(), Reading::Bytes | Reading::Text);
        if collection.is_per_line() || !range.is_empty() && !has_line_ends {
            writeln!(out)?;
        }
        Ok(())
    }
}
