//! Checking a set of options against their declarations.

use super::call::Call;
use super::spelling::Spelling;
use super::table::Key;
use crate::Result;
use crate::error::fail;

/// Fails if one of the `given` options is for none of `calls`, cannot go with another, or lacks one that
/// it needs. Messages name the first of `calls`.
pub(crate) fn check(calls: &[Call], given: &[Key], spelling: Spelling) -> Result<()> {
    for &key in given {
        if !key.spec().calls.iter().any(|call| calls.contains(call)) {
            let subject = calls.first().map_or("the call", |call| call.subject());
            fail!(InvalidArgument, "{subject} does not take the option {}", spelling.bare(key));
        }
    }
    for &key in given {
        check_conflicts(key, given, spelling)?;
    }
    for &key in given {
        let Some(requirement) = key.spec().requirement else { continue };
        if !given.contains(&requirement.option) {
            let needed = spelling.of(requirement.option);
            let purpose = requirement.purpose;
            fail!(InvalidArgument, "{} {purpose}, so it needs {needed}", spelling.of(key));
        }
    }
    Ok(())
}

fn check_conflicts(key: Key, given: &[Key], spelling: Spelling) -> Result<()> {
    for conflict in key.spec().conflicts {
        let is_rival = |other: &&Key| **other != key && given.contains(other);
        let Some(&rival) = conflict.with.iter().find(is_rival) else { continue };
        let reason = conflict.reason.map(|reason| format!(": {}", reason(spelling)));
        fail!(
            InvalidArgument,
            "{} cannot be used with {}{}",
            spelling.of(key),
            spelling.of(rival),
            reason.unwrap_or_default()
        );
    }
    Ok(())
}
