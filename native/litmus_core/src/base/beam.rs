//! The container format of `.beam` files: chunks, the atom table and exports.

use crate::base::error::ModuleError;
use crate::base::limits;
use crate::base::name::Atom;
use crate::base::term::{Arena, Term, decode};

pub struct Beam<'a> {
    chunks: Vec<([u8; 4], &'a [u8])>,
    atoms: Vec<&'a str>,
}

impl<'a> Beam<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Beam<'a>, ModuleError> {
        if bytes.is_empty() {
            return Err(ModuleError::malformed("the file is empty"));
        }
        let Some([b'F', b'O', b'R', b'1', a, b, c, d, b'B', b'E', b'A', b'M']) =
            bytes.first_chunk()
        else {
            return Err(ModuleError::malformed("the file is not a BEAM file"));
        };
        let size = u32::from_be_bytes([*a, *b, *c, *d]) as usize;
        let chunks = bytes.get(12..size.saturating_add(8)).and_then(split_chunks);
        let chunks = chunks.ok_or_else(|| ModuleError::malformed("the file is truncated"))?;
        let mut beam = Beam { chunks, atoms: Vec::new() };
        let atoms = beam.chunk(b"AtU8").and_then(atom_table);
        beam.atoms = atoms.ok_or_else(|| ModuleError::malformed("the atom table is damaged"))?;
        Ok(beam)
    }

    pub fn chunk(&self, id: &[u8; 4]) -> Option<&'a [u8]> {
        self.chunks.iter().find(|(found, _)| found == id).map(|(_, data)| *data)
    }

    pub fn module(&self) -> Option<Atom> {
        self.atom(1)
    }

    pub fn exports(&self) -> Result<Vec<(Atom, usize)>, ModuleError> {
        let exports = self.table(b"ExpT").and_then(|rows| {
            rows.map(|[name, arity, _label]| Some((self.atom(name)?, arity))).collect()
        });
        exports.ok_or_else(|| ModuleError::malformed("the export table is damaged"))
    }

    /// The atoms that its code names, those inside its literals included.
    pub fn named_atoms(&self) -> Vec<String> {
        let mut found: Vec<String> = self.atoms.iter().map(|text| (*text).to_owned()).collect();
        let table = self.chunk(b"LitT").and_then(literal_table).unwrap_or_default();
        let (mut rest, arena) = (table.get(4..).unwrap_or_default(), Arena::new());
        let mut terms = Vec::new();
        while let Some((size, after)) = rest.split_first_chunk()
            && let Some((bytes, after)) = after.split_at_checked(u32::from_be_bytes(*size) as usize)
        {
            terms.extend(decode(bytes, &arena).ok());
            rest = after;
        }
        while let Some(term) = terms.pop() {
            match term {
                Term::Atom(text) => found.push(text.to_owned()),
                Term::Tuple(inner)
                | Term::List(inner)
                | Term::Improper(inner)
                | Term::Map(inner)
                | Term::Export(inner) => terms.extend(inner),
                _ => {}
            }
        }
        found
    }

    fn atom(&self, index: usize) -> Option<Atom> {
        self.atoms.get(index.checked_sub(1)?).map(|text| Atom::new(text))
    }

    fn table(&self, id: &[u8; 4]) -> Option<impl Iterator<Item = [usize; 3]> + use<'a>> {
        let (count, rows) = self.chunk(id)?.split_first_chunk()?;
        let length = (u32::from_be_bytes(*count) as usize).checked_mul(12)?;
        let (words, _) = rows.get(..length)?.as_chunks::<4>();
        let (rows, _) = words.as_chunks::<3>();
        Some(rows.iter().map(|row| row.map(|word| u32::from_be_bytes(word) as usize)))
    }
}

/// The contents of a file that was compiled with `compressed`, or `None` for any other.
pub fn gunzip(bytes: &[u8]) -> Option<Result<Vec<u8>, ModuleError>> {
    let [0x1f, 0x8b, 8, 0, _, _, _, _, _, _, deflated @ ..] = bytes else { return None };
    let inflated =
        miniz_oxide::inflate::decompress_to_vec_with_limit(deflated, limits::INPUT_BYTES);
    Some(inflated.map_err(|error| match error.status {
        miniz_oxide::inflate::TINFLStatus::HasMoreOutput => ModuleError::too_many_bytes(),
        _ => ModuleError::malformed("the compressed file is damaged"),
    }))
}

/// A count, and then each literal after its size. From OTP 28 the table is not compressed, which a
/// size of 0 says.
fn literal_table(chunk: &[u8]) -> Option<Vec<u8>> {
    match chunk.split_first_chunk()? {
        ([0, 0, 0, 0], table) => Some(table.to_vec()),
        (_, packed) => {
            miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(packed, limits::INPUT_BYTES)
                .ok()
        }
    }
}

fn split_chunks(mut rest: &[u8]) -> Option<Vec<([u8; 4], &[u8])>> {
    let mut chunks = Vec::new();
    while !rest.is_empty() {
        let (id, after) = rest.split_first_chunk()?;
        let (size, after) = after.split_first_chunk()?;
        let size = u32::from_be_bytes(*size) as usize;
        chunks.push((*id, after.get(..size)?));
        rest = after.get(size.next_multiple_of(4)..).unwrap_or_default();
    }
    Some(chunks)
}

/// From OTP 28 the count is negative, and lengths are in the compact term encoding.
fn atom_table(chunk: &[u8]) -> Option<Vec<&str>> {
    let (count, mut rest) = chunk.split_first_chunk()?;
    let count = i32::from_be_bytes(*count);
    let mut atoms = Vec::new();
    for _ in 0..count.unsigned_abs() {
        let (length, after) = match rest {
            [length, after @ ..] if count > 0 => (usize::from(*length), after),
            [tag, after @ ..] if tag & 0x08 == 0 => (usize::from(tag >> 4), after),
            [tag, low, after @ ..] => (usize::from(tag >> 5) << 8 | usize::from(*low), after),
            _ => return None,
        };
        let (text, after) = after.split_at_checked(length)?;
        atoms.push(std::str::from_utf8(text).ok()?);
        rest = after;
    }
    Some(atoms)
}
