//! Plain decoders that follow the descriptions of the formats, and share no code with the library.

use slp_subseq::{Lz77Phrase, MAX_TEXT_LEN, RepairDialect, Symbol};

/// A text that may be too long to expand.
pub struct Text {
    pub len: u64,
    pub symbol_at: Box<dyn Fn(u64) -> Symbol>,
}

impl Text {
    pub fn of<T: Copy + Into<Symbol> + 'static>(symbols: Vec<T>) -> Self {
        Self {
            len: symbols.len() as u64,
            symbol_at: Box::new(move |at| symbols[at as usize].into()),
        }
    }
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().enumerate().map(|(index, &byte)| u64::from(byte) << (8 * index)).sum()
}

fn add_lengths(a: u64, b: u64) -> Option<u64> {
    a.checked_add(b).filter(|&sum| sum <= MAX_TEXT_LEN)
}

pub fn repair(rules: &[u8], sequence: &[u8], dialect: RepairDialect) -> Option<Text> {
    let (alphabet, body) = (number(rules.get(..4)?), &rules[4..]);
    let map = body.get(..alphabet as usize).filter(|map| {
        (1..=256).contains(&alphabet)
            && (body.len() - map.len()).is_multiple_of(8)
            && (0..map.len()).all(|index| !map[..index].contains(&map[index]))
    });
    let fits = match dialect {
        RepairDialect::Char => map.is_some(),
        RepairDialect::Big => map.is_none() && alphabet == 256,
        _ => map.is_none(),
    };
    let body = &body[map.map_or(0, <[u8]>::len)..];
    if !((fits || alphabet == 0)
        && body.len().is_multiple_of(8)
        && sequence.len().is_multiple_of(4))
    {
        return None;
    }
    let len_of = move |lens: &[u64], symbol: u64| match symbol.checked_sub(alphabet) {
        Some(rule) => lens.get(rule as usize).copied(),
        None => Some(1),
    };
    let pairs: Vec<_> =
        body.chunks(8).map(|pair| [number(&pair[..4]), number(&pair[4..])]).collect();
    let mut lens = Vec::new();
    for &[left, right] in &pairs {
        lens.push(add_lengths(len_of(&lens, left)?, len_of(&lens, right)?)?);
    }
    let sequence: Vec<_> = sequence.chunks(4).map(number).collect();
    let len =
        sequence.iter().try_fold(0, |len, &symbol| add_lengths(len, len_of(&lens, symbol)?))?;
    let map = map.map(<[u8]>::to_vec);
    let symbol_at = move |mut at| {
        let mut symbols = &sequence[..];
        loop {
            let (symbol, len) = (symbols[0], len_of(&lens, symbols[0]).unwrap());
            if at >= len {
                (symbols, at) = (&symbols[1..], at - len);
            } else if symbol >= alphabet {
                symbols = &pairs[(symbol - alphabet) as usize];
            } else {
                return map.as_ref().map_or(symbol as Symbol, |map| map[symbol as usize].into());
            }
        }
    };
    Some(Text { len, symbol_at: Box::new(symbol_at) })
}

pub fn compress(file: &[u8]) -> Option<Text> {
    let &[0x1F, 0x9D, flags @ (0x09..=0x10 | 0x89..=0x90), ref stream @ ..] = file else {
        return None;
    };
    let (max_bits, block_mode) = (usize::from(flags & 0x1F), flags >= 0x80);
    let first_entry = 256 + usize::from(block_mode);
    // An entry is a range of the text, as is the previous string.
    let (mut text, mut entries, mut previous) = (Vec::<u8>::new(), Vec::new(), None);
    let (mut at, mut width, mut codes_read) = (0, 9, 0usize);
    loop {
        let next = first_entry + entries.len();
        if next >= 1 << width && width < max_bits {
            at += codes_read.wrapping_neg() % 8 * width;
            (width, codes_read) = (width + 1, 0);
        }
        if at + width > 8 * stream.len() {
            return Some(Text::of(text));
        }
        let bit = |at: usize| usize::from(stream[at / 8] >> (at % 8) & 1);
        let code: usize = (0..width).map(|index| bit(at + index) << index).sum();
        (at, codes_read) = (at + width, codes_read + 1);
        if (max_bits == 9 && next == 512) || code > next || (previous.is_none() && code > 255) {
            return None;
        }
        if block_mode && code == 256 {
            at += codes_read.wrapping_neg() % 8 * width;
            (entries, previous, width, codes_read) = (Vec::new(), None, 9, 0);
            continue;
        }
        if next < 1 << max_bits {
            entries.extend(previous.map(|start| start..text.len() + 1));
        }
        previous = Some(text.len());
        match code.checked_sub(first_entry) {
            Some(entry) => entries[entry].clone().for_each(|from| text.push(text[from])),
            None => text.push(code as u8),
        }
    }
}

pub fn lz77_file(file: &[u8], width: usize) -> Option<Text> {
    let whole = file.len().is_multiple_of(2 * width).then_some(file)?;
    let phrase =
        |pair: &[u8]| Lz77Phrase { source: number(&pair[..width]), len: number(&pair[width..]) };
    lz77(whole.chunks(2 * width).map(phrase).collect(), 255)
}

pub fn lz77(phrases: Vec<Lz77Phrase>, max_symbol: Symbol) -> Option<Text> {
    let (mut starts, mut len) = (Vec::new(), 0);
    for phrase in &phrases {
        if phrase.source >= if phrase.len == 0 { u64::from(max_symbol) + 1 } else { len } {
            return None;
        }
        starts.push(len);
        len = add_lengths(len, phrase.len.max(1))?;
    }
    let symbol_at = move |mut at| loop {
        let index = starts.partition_point(|&start| start <= at) - 1;
        let (start, Lz77Phrase { source, len }) = (starts[index], phrases[index]);
        if len == 0 {
            return source as Symbol;
        }
        at = source + (at - start) % (start - source);
    };
    Some(Text { len, symbol_at: Box::new(symbol_at) })
}
