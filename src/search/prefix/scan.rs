//! The greedy match on text that is expanded a buffer at a time.

use crate::grammar::{Node, Reader};
use crate::pattern::OTHER;
use crate::runtime::{Buffer, Job};
use crate::{Pattern, Result, Rule};

const MIN_BUFFER_LEN: usize = 16;
const MAX_BUFFER_LEN: usize = 1 << 13;

pub(super) fn answer(
    job: &Job,
    nodes: &[Node],
    pattern: &Pattern,
    texts: &[Rule],
    answers: &mut [u64],
) -> Result<()> {
    let (mut reader, mut letters, mut meter) =
        (Reader::new(job, nodes), Buffer::new(job), job.meter());
    let max_len = (job.memory_left() / 16 / job.threads as u64).min(MAX_BUFFER_LEN as u64) as usize;
    for (text, answer) in texts.iter().zip(answers) {
        reader.seek(text.number(), 0)?;
        let (mut matched, mut read) = (0, 0);
        while matched < pattern.len() {
            // Most matches end early, so the buffer grows with what has been read.
            let len = (read / 2).min(max_len).max(MIN_BUFFER_LEN);
            letters.extend(std::iter::repeat_n(OTHER, len.saturating_sub(letters.len())))?;
            let filled = reader.read(&mut letters[..len], |symbol| pattern.letter(symbol))?;
            let mut rest = letters[..filled].iter();
            let mut occurs = |position: usize| match pattern.literal() {
                Some(wanted) => rest.any(|&letter| letter == wanted[position]),
                None => rest.any(|&letter| pattern.accepts_letter(position, letter)),
            };
            while matched < pattern.len() && occurs(matched) {
                matched += 1;
            }
            read = read.saturating_add(filled);
            meter.tick(filled as u64 + 1)?;
            if filled < len {
                break;
            }
        }
        *answer = matched as u64;
    }
    Ok(())
}
