//! What all searches share: printing the results of every pattern in every collection.

use crate::Status;
use crate::options::Options;
use crate::output::console;
use crate::output::table::{Held, Table};
use anyhow::Result;
use slp_subseq::{Collection, Explained, Patterns, Results, SearchOptions, Strand, Streamed};
use std::ops::ControlFlow;

/// Prints the rows of one pattern in one collection.
pub struct Printer<'a> {
    pub collection: &'a Collection,
    pub pattern_name: &'a [u8],
    pub table: &'a mut Table,
}

impl Printer<'_> {
    /// Starts a row with the columns of [`Options::columns`].
    pub fn begin_row(&mut self, document: usize, strand: Strand) -> Result<&mut Table> {
        if self.table.has_column("file") {
            self.table.text(self.collection.file(document)?);
        }
        self.table.text(self.collection.name(document)?);
        if self.table.has_column("pattern") {
            self.table.text(self.pattern_name);
        }
        if self.table.has_column("strand") {
            self.table.text(strand.sign());
        }
        Ok(self.table)
    }
}

/// Hands `print` each pattern's result from `search`. It tells whether that counts as found.
pub fn run<T>(
    options: &Options,
    columns: Vec<&'static str>,
    search: impl Fn(&Collection, &Patterns, &SearchOptions) -> slp_subseq::Result<Results<T>> + Sync,
    print: impl Fn(&mut Printer<'_>, T) -> Result<bool> + Sync,
) -> Result<Status> {
    let ((mut table, patterns), mut found) = (start(options, columns)?, false);
    // For each part and pattern, whether it found anything, and its rows.
    let mut parts: Vec<Vec<(bool, Held)>> = Vec::new();
    let visit = |step| {
        let (collection, is_part) = match step {
            Streamed::Whole(collection) => (collection, false),
            Streamed::Part(collection) => (collection, true),
            Streamed::Confirmed(numbers) => {
                let confirmed = Vec::from_iter(numbers.iter().map(|&part| &parts[part]));
                for pattern in 0..confirmed[0].len() {
                    for (has_match, rows) in confirmed.iter().map(|part| &part[pattern]) {
                        found |= has_match;
                        table.release(rows)?;
                    }
                }
                // Parts are confirmed in order, so none is left after the latest.
                if numbers.last() == Some(&(parts.len() - 1)) {
                    table.forget_held();
                }
                table.flush()?;
                return Ok(flow(found, &table));
            }
            _ => return Ok(ControlFlow::Continue(())),
        };
        if !options.quiet {
            collection.note_shared_names(&console::notes(), options.with_file)?;
        }
        let mut results = search(&collection, &patterns, &options.search_options())?;
        let mut held = Vec::new();
        for pattern in 0.. {
            let Some(result) = results.next().transpose()? else { break };
            let (collection, pattern_name) = (&collection, results.pattern_name(pattern)?);
            let print =
                |table: &mut Table| print(&mut Printer { collection, pattern_name, table }, result);
            if is_part {
                held.push(table.hold(print)?);
            } else {
                found |= print(&mut table)?;
                table.flush()?;
            }
            explain(collection, &results)?;
            if flow(found, &table).is_break() {
                break;
            }
        }
        parts.extend(is_part.then_some(held));
        Ok(flow(found, &table))
    };
    let status =
        options.selection.stream(&options.paths(), (options.read_options(), &patterns), visit);
    let was_full = table.is_full();
    end(options, &mut table, status, found, was_full)
}

pub fn start(options: &Options, columns: Vec<&'static str>) -> Result<(Table, Patterns)> {
    options.check_stdin(None)?;
    let mut table = Table::new(&options.layout, columns)?;
    if options.quiet {
        table.silence();
    }
    Ok((table, options.patterns()?))
}

/// Gives the last notes and the exit status. `status` is that of reading the inputs, which stops at
/// the first match if the table `was_full` by then.
pub fn end(
    options: &Options,
    table: &mut Table,
    status: Result<Status>,
    found: bool,
    was_full: bool,
) -> Result<Status> {
    if !found {
        options.suggest_pattern_file();
    }
    let status = status?;
    // After an early stop, unread inputs may hold the tokens that are missing so far.
    if !(found && was_full) {
        console::notes().finish()?;
    }
    if status == Status::Failure && !(found && options.quiet) {
        return Ok(status);
    }
    table.finish()?;
    Ok(if found { Status::Success } else { Status::NothingFound })
}

/// The work can stop once the exit status is known and no more rows are wanted.
fn flow(found: bool, table: &Table) -> ControlFlow<()> {
    if found && table.is_full() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

/// Prints what `--explain` has kept since the last call.
pub fn explain<T>(collection: &Collection, results: &Results<T>) -> Result<()> {
    for Explained { pattern, strand, explanation, .. } in results.take_explanations() {
        let (source, sign) = (collection.source(), strand.sign());
        let name = String::from_utf8_lossy(results.pattern_name(pattern)?);
        console::print_line(&format!(
            "{source}: pattern '{name:.40}', strand {sign}: {explanation}"
        ));
    }
    Ok(())
}
