//! `info`: what the inputs hold.

use super::Arguments;
use crate::output::console;
use crate::output::report::{self, Printer};
use crate::output::table::{OutputFlags, OutputTable};
use crate::{Status, inputs};
use anyhow::Result;
use clap::{Args, Command};
use slp_subseq::{Call, Field, Options, Patterns, Request};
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
    #[command(flatten)]
    layout: OutputFlags,
}

impl Arguments for Info {
    fn adapt(command: Command) -> Command {
        command.mut_arg("with-file", |arg| arg.requires("list"))
    }

    fn run(&self, _: &[Call], options: Options) -> Result<Status> {
        let request = Request::for_files(Call::List, &options, console::notes())?;
        if self.list {
            self.list_documents(&request, &options)
        } else {
            self.list_collections(&options, request.limit())
        }
    }
}

impl Info {
    fn list_documents(&self, request: &Request<'_>, options: &Options) -> Result<Status> {
        let mut fields = report::with_raw_names(request.fields());
        fields.retain(|&field| field != Field::Description);
        let mut printer = Printer::of_cells(&self.layout, fields)?;
        if report::print(request, &self.inputs, options, &Patterns::new(), &mut printer)?.has_failed
        {
            return Ok(Status::Failure);
        }
        printer.table.finish().map(|()| Status::Success)
    }

    fn list_collections(&self, options: &Options, mut rows_left: u64) -> Result<Status> {
        let columns = vec!["source", "reading", "documents", "length", "rules"];
        let mut table = OutputTable::new(&self.layout, columns)?;
        let status = inputs::for_each_collection(&self.inputs, options, |collection| {
            // Each document may have 2^63 - 1 symbols.
            let mut length = 0;
            for document in 0..collection.document_count() {
                length += u128::from(collection.length(document)?);
            }
            if rows_left > 0 {
                rows_left -= 1;
                table.text(collection.source()).text(collection.reading().name());
                table.number(collection.document_count()).number(length);
                table.number(collection.grammar().rule_count()).end_row()?;
                table.flush()?;
            }
            Ok(if rows_left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        if status == Status::Success {
            table.finish()?;
        }
        Ok(status)
    }
}
