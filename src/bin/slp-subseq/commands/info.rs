//! `info`: what the inputs hold.

use crate::Status;
use crate::inputs::Selection;
use crate::output::table::{Layout, Table};
use anyhow::Result;
use clap::Args;
use std::ops::ControlFlow;
use std::path::PathBuf;

#[derive(Args)]
pub struct Info {
    /// Files, folders, .slp, .Z or Re-Pair files [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// List the documents and their lengths
    #[arg(short, long)]
    list: bool,
    /// With --list, add a first column, with the file that each document was read from
    #[arg(long, requires = "list")]
    with_file: bool,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    layout: Layout,
}

impl Info {
    pub fn run(&self) -> Result<Status> {
        let columns = if self.with_file {
            vec!["file", "document", "length"]
        } else if self.list {
            vec!["document", "length"]
        } else {
            vec!["source", "reading", "documents", "length", "rules"]
        };
        let mut table = Table::new(&self.layout, columns)?;
        let status = self.selection.for_each(&self.inputs, |collection| {
            let (grammar, documents) = (collection.grammar(), collection.document_count());
            let mut total = 0;
            for index in 0..documents {
                let len = collection.length(index)?;
                total += u128::from(len);
                if self.with_file {
                    table.text(collection.file(index)?);
                }
                if self.list {
                    table.text(collection.name(index)?).number(len).end_row()?;
                }
            }
            if !self.list {
                table.text(collection.source()).text(collection.reading().name());
                table.number(documents).number(total).number(grammar.rule_count()).end_row()?;
            }
            table.flush()?;
            Ok(if table.is_full() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        if status == Status::Success {
            table.finish()?;
        }
        Ok(status)
    }
}
