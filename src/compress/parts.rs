//! Working on an n-ary grammar in parts, which fit the cache and can run side by side.
//!
//! Each atom and rule belongs to one part. A part *imports* the letters of others that its bodies use,
//! and takes them for symbols. Their owner *exports* them: it has them for roots, so they survive.

use super::nary::{NaryGrammar, Numbering};
use crate::Result;
use crate::fallible::{self, TryGrow};
use crate::runtime::{Job, Meter};

/// Runs `improve` on each of `count` parts of `whole`, and joins them again. `rule_parts` gives the
/// part of each rule.
pub(super) fn improve_each(
    whole: NaryGrammar,
    (rule_parts, count): (Vec<u8>, usize),
    job: &Job,
    improve: impl Fn(NaryGrammar, &Job) -> Result<NaryGrammar> + Sync,
) -> Result<NaryGrammar> {
    let split = Partition::new(whole, rule_parts, &mut job.meter())?;
    let numbers = || (0..count).map(|part| part as u8);
    let places = split.places(&mut job.meter())?;
    let imports = job.parallel(numbers(), |part| split.imports(part, &mut job.meter()))?;
    let exports = split.exports(&imports, count, &mut job.meter())?;
    let parts =
        job.parallel(numbers().zip(imports).zip(exports), |((part, imports), exports)| {
            let nary = split.part(part, &places, (&imports, &exports), &mut job.meter())?;
            let nary = improve(nary, &job.clone().with_threads(1))?;
            Ok(Subgrammar { nary, imports: imports.values, exports })
        })?;
    split.join(parts, places, job)
}

/// A grammar whose last symbols stand for `imports`, and whose roots for `exports`. Both are letters
/// of the whole.
struct Subgrammar {
    nary: NaryGrammar,
    imports: Vec<u32>,
    exports: Vec<u32>,
}

struct Partition {
    whole: NaryGrammar,
    /// The part of each atom, and then of each rule.
    owners: Vec<u8>,
}

impl Partition {
    /// An atom goes with the first rule that uses it.
    fn new(whole: NaryGrammar, rule_parts: Vec<u8>, meter: &mut Meter) -> Result<Self> {
        let mut owners = fallible::with_capacity(whole.atoms.len() + rule_parts.len())?;
        // The text's phrases come first, and atoms are numbered as they first appear there.
        for (rule, &part) in rule_parts.iter().enumerate() {
            let highest =
                whole.body_of(rule).iter().fold(0, |highest, &letter| letter.max(highest));
            if highest >= whole.first_rule() {
                break;
            }
            while owners.len() < (highest + 1).saturating_sub(whole.first_atom) as usize {
                owners.push(part);
            }
            meter.tick(1)?;
        }
        owners.resize(whole.atoms.len(), 0);
        owners.extend(rule_parts);
        Ok(Self { whole, owners })
    }

    /// The index of an atom or a rule in `owners`.
    #[inline]
    fn index(&self, letter: u32) -> Option<usize> {
        letter.checked_sub(self.whole.first_atom).map(|index| index as usize)
    }

    fn bodies(&self, part: u8) -> impl Iterator<Item = &[u32]> {
        let rules = memchr::memchr_iter(part, &self.owners[self.whole.atoms.len()..]);
        rules.map(|rule| self.whole.body_of(rule))
    }

    /// For each atom and rule, how many of its part come before it.
    fn places(&self, meter: &mut Meter) -> Result<Vec<u32>> {
        let (mut places, mut counts) = (fallible::with_capacity(self.owners.len())?, [0; 256]);
        for owners in self.owners.chunk_by(u8::eq) {
            let count = &mut counts[usize::from(owners[0])];
            places.extend(*count..*count + owners.len() as u32);
            *count += owners.len() as u32;
            meter.tick(1)?;
        }
        Ok(places)
    }

    fn imports(&self, part: u8, meter: &mut Meter) -> Result<Numbering> {
        let mut imports = Numbering::default();
        for body in self.bodies(part) {
            for &letter in body {
                if self.index(letter).is_some_and(|index| self.owners[index] != part) {
                    imports.add(letter, meter)?;
                }
            }
            meter.tick(body.len() as u64 / 4)?;
        }
        Ok(imports)
    }

    /// A letter may stand more than once.
    fn exports(
        &self,
        imports: &[Numbering],
        count: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Vec<u32>>> {
        let mut exports = vec![Vec::new(); count];
        for &letter in imports.iter().flat_map(|imports| &imports.values).chain(&self.whole.roots) {
            if let Some(index) = self.index(letter) {
                exports[usize::from(self.owners[index])].try_push(letter)?;
            }
            meter.tick(1)?;
        }
        Ok(exports)
    }

    fn part(
        &self,
        part: u8,
        places: &[u32],
        (imports, exports): (&Numbering, &[u32]),
        meter: &mut Meter,
    ) -> Result<NaryGrammar> {
        let Self { whole, owners } = self;
        let first_atom = whole.first_atom + imports.values.len() as u32;
        let renamed = |&letter: &u32| match self.index(letter) {
            None => letter,
            Some(index) if owners[index] == part => first_atom + places[index],
            Some(_) => whole.first_atom + imports.number(letter),
        };
        let roots = fallible::collect(exports.iter().map(renamed))?;
        let mut nary = NaryGrammar { first_atom, roots, ..NaryGrammar::default() };
        for atom in memchr::memchr_iter(part, &owners[..whole.atoms.len()]) {
            nary.atoms.try_push(whole.atoms[atom].clone())?;
        }
        for body in self.bodies(part) {
            nary.letters.make_room(body.len())?;
            nary.letters.extend(body.iter().map(renamed));
            nary.ends.try_push(nary.letters.len() as u32)?;
            meter.tick(body.len() as u64)?;
        }
        Ok(nary)
    }

    /// The atoms of all the parts come first, and then their rules. `names` is only room to work in.
    fn join(
        mut self,
        mut parts: Vec<Subgrammar>,
        mut names: Vec<u32>,
        job: &Job,
    ) -> Result<NaryGrammar> {
        let meter = &mut job.meter();
        let first_atom = self.whole.first_atom;
        let atoms: usize = parts.iter().map(|part| part.nary.atoms.len()).sum();
        let mut next = [first_atom, first_atom + atoms as u32];
        let firsts = Vec::from_iter(parts.iter().map(|Subgrammar { nary, .. }| {
            let after = [next[0] + nary.atoms.len() as u32, next[1] + nary.ends.len() as u32];
            std::mem::replace(&mut next, after)
        }));
        // What its owner now calls each export.
        for Subgrammar { nary, exports, .. } in &parts {
            for (export, &root) in exports.iter().zip(&nary.roots) {
                names[(export - first_atom) as usize] = root;
                meter.tick(1)?;
            }
        }
        // An export that was one letter may have become an import, which leads on to another part.
        let new_letter = |mut letter: u32| {
            while let Some(index) = self.index(letter) {
                let (owner, name) = (usize::from(self.owners[index]), names[index]);
                let Subgrammar { nary, imports, .. } = &parts[owner];
                if name >= nary.first_atom {
                    return joined_letter(
                        name,
                        [nary.first_atom, nary.first_rule()],
                        firsts[owner],
                    );
                }
                letter = self.index(name).map_or(name, |import| imports[import]);
            }
            letter
        };
        let new_letters = |old: &[u32]| fallible::collect(old.iter().copied().map(new_letter));
        let imports = job.parallel(parts.iter(), |part| new_letters(&part.imports))?;
        self.whole.roots = new_letters(&self.whole.roots)?;
        drop((names, self.owners));
        job.parallel(parts.iter_mut().zip(imports).zip(firsts), |((part, imports), firsts)| {
            let own = [part.nary.first_atom, part.nary.first_rule()];
            for letter in &mut part.nary.letters {
                *letter = match letter.checked_sub(first_atom) {
                    None => *letter,
                    Some(import) if *letter < own[0] => imports[import as usize],
                    Some(_) => joined_letter(*letter, own, firsts),
                };
            }
            job.meter().tick(part.nary.letters.len() as u64)
        })?;

        // The old arrays are used again, since fresh pages cost more than the copy.
        let mut whole = self.whole;
        whole.atoms.clear();
        whole.letters.clear();
        whole.ends.clear();
        for Subgrammar { nary, .. } in parts {
            let base = whole.letters.len() as u32;
            whole.atoms.extend(nary.atoms);
            whole.letters.try_extend(&nary.letters)?;
            whole.ends.make_room(nary.ends.len())?;
            whole.ends.extend(nary.ends.iter().map(|end| base + end));
            meter.tick(nary.letters.len() as u64)?;
        }
        whole.atoms.shrink_to_fit();
        whole.letters.shrink_to_fit();
        whole.ends.shrink_to_fit();
        Ok(whole)
    }
}

/// Renames an atom or a rule. `own` and `joined` give its part's first atom and first rule, in the
/// part and in the whole.
#[inline]
fn joined_letter(letter: u32, own: [u32; 2], joined: [u32; 2]) -> u32 {
    let kind = usize::from(letter >= own[1]);
    letter - own[kind] + joined[kind]
}
