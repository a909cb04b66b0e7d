//! Sorts more entries than memory holds: in sorted runs on disk, which are merged at the end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

/// How many runs are merged at once.
const FAN_IN: usize = 128;
/// An entry starts with the lengths of its key and its payload.
const LENGTHS: usize = 2 * size_of::<u32>();

/// Takes entries, each a key and a payload, and gives them back in the order of their keys' bytes.
#[derive(Debug)]
pub(crate) struct Sorter {
    /// About how many bytes it may hold. Until the entries need more, it touches no file.
    memory: usize,
    /// The entries since the last run, end to end.
    entries: Vec<u8>,
    slots: Vec<Slot>,
    file: Option<File>,
    runs: Vec<Range<u64>>,
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    /// The start of the key, which decides most comparisons without a look at the entry.
    prefix: (u64, u64),
    start: usize,
}

impl Sorter {
    pub(crate) fn new(memory: usize) -> Self {
        Self { memory, entries: Vec::new(), slots: Vec::new(), file: None, runs: Vec::new() }
    }

    /// Adds an entry. Its key and its payload come in pieces, and are each under 4 GiB.
    pub(crate) fn push(&mut self, key: &[&[u8]], payload: &[&[u8]]) -> io::Result<()> {
        if self.entries.len() + size_of_val(&self.slots[..]) > self.memory {
            self.write_run().map_err(explained)?;
        }
        let start = self.entries.len();
        for pieces in [key, payload] {
            self.entries.extend((pieces.iter().map(|piece| piece.len()).sum::<usize>() as u32).to_le_bytes());
        }
        key.iter().chain(payload).for_each(|piece| self.entries.extend_from_slice(piece));
        let (key, mut padded) = (split(&self.entries[start..]).0, [0; 16]);
        padded.iter_mut().zip(key).for_each(|(to, from)| *to = *from);
        let prefix = u128::from_be_bytes(padded);
        self.slots.push(Slot { prefix: ((prefix >> 64) as u64, prefix as u64), start });
        Ok(())
    }

    /// Gives `visit` each key and its payload, in order. Equal keys come in no particular order.
    pub(crate) fn drain<E: From<io::Error>>(
        mut self,
        mut visit: impl FnMut(&[u8], &[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut visit = |entry: &[u8]| {
            let (key, payload) = split(entry);
            visit(key, payload)
        };
        if self.file.is_some() {
            self.write_run().map_err(explained)?;
        }
        let Some(file) = &self.file else { return sorted(&self.entries, &mut self.slots).try_for_each(visit) };
        drop((self.entries, self.slots));
        while self.runs.len() > FAN_IN {
            let mut merge = Merge::new(file, &self.runs[..FAN_IN], self.memory).map_err(explained)?;
            let run = append(file, &self.runs, |out| {
                while merge.peek().map(|entry| out.write_all(entry)).transpose()?.is_some() {
                    merge.advance()?;
                }
                Ok(())
            });
            self.runs.drain(..FAN_IN);
            self.runs.push(run.map_err(explained)?);
        }
        let mut merge = Merge::new(file, &self.runs, self.memory).map_err(explained)?;
        while let Some(entry) = merge.peek() {
            visit(entry)?;
            merge.advance().map_err(explained)?;
        }
        Ok(())
    }

    fn write_run(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(anonymous_file()?),
        };
        let mut entries = sorted(&self.entries, &mut self.slots);
        self.runs.push(append(file, &self.runs, |out| entries.try_for_each(|entry| out.write_all(entry)))?);
        drop(entries);
        self.entries.clear();
        self.slots.clear();
        Ok(())
    }
}

fn sorted<'e>(entries: &'e [u8], slots: &'e mut [Slot]) -> impl Iterator<Item = &'e [u8]> {
    let key = |slot: &Slot| split(&entries[slot.start..]).0;
    slots.sort_unstable_by(|left, right| left.prefix.cmp(&right.prefix).then_with(|| key(left).cmp(key(right))));
    slots.iter().map(|slot| {
        let (key, payload) = lengths(&entries[slot.start..]);
        &entries[slot.start..][..LENGTHS + key + payload]
    })
}

#[inline]
fn lengths(entry: &[u8]) -> (usize, usize) {
    let (numbers, _) = entry[..LENGTHS].as_chunks();
    (u32::from_le_bytes(numbers[0]) as usize, u32::from_le_bytes(numbers[1]) as usize)
}

/// The key and the payload of the first entry.
#[inline]
fn split(entries: &[u8]) -> (&[u8], &[u8]) {
    let (key, payload) = lengths(entries);
    entries[LENGTHS..][..key + payload].split_at(key)
}

/// Writes a run after the last of `runs`, and tells where it lies.
fn append(
    file: &File,
    runs: &[Range<u64>],
    write: impl FnOnce(&mut BufWriter<Position<'_>>) -> io::Result<()>,
) -> io::Result<Range<u64>> {
    let start = runs.last().map_or(0, |last| last.end);
    let mut out = BufWriter::with_capacity(1 << 18, Position { file, offset: start });
    write(&mut out)?;
    out.flush()?;
    Ok(start..out.get_ref().offset)
}

/// Reads several runs as one.
struct Merge<'f> {
    runs: Vec<BufReader<io::Take<Position<'f>>>>,
    heads: BinaryHeap<Reverse<Head>>,
}

/// The next entry of a run.
#[derive(Debug)]
struct Head {
    entry: Vec<u8>,
    run: usize,
}

impl<'f> Merge<'f> {
    fn new(file: &'f File, runs: &[Range<u64>], memory: usize) -> io::Result<Self> {
        let capacity = (memory / FAN_IN).max(4096);
        let reader = |run: &Range<u64>| Position { file, offset: run.start }.take(run.end - run.start);
        let mut runs: Vec<_> = runs.iter().map(|run| BufReader::with_capacity(capacity, reader(run))).collect();
        let mut heads = BinaryHeap::new();
        for (run, reader) in runs.iter_mut().enumerate() {
            let mut entry = Vec::new();
            if read_entry(reader, &mut entry)? {
                heads.push(Reverse(Head { entry, run }));
            }
        }
        Ok(Self { runs, heads })
    }

    fn peek(&self) -> Option<&[u8]> {
        self.heads.peek().map(|head| &head.0.entry[..])
    }

    fn advance(&mut self) -> io::Result<()> {
        if let Some(mut head) = self.heads.peek_mut()
            && !read_entry(&mut self.runs[head.0.run], &mut head.0.entry)?
        {
            PeekMut::pop(head);
        }
        Ok(())
    }
}

/// Tells whether the run had another.
fn read_entry(run: &mut impl BufRead, entry: &mut Vec<u8>) -> io::Result<bool> {
    if run.fill_buf()?.is_empty() {
        return Ok(false);
    }
    let mut start = [0; LENGTHS];
    run.read_exact(&mut start)?;
    let (key, payload) = lengths(&start);
    entry.resize(LENGTHS + key + payload, 0);
    entry[..LENGTHS].copy_from_slice(&start);
    run.read_exact(&mut entry[LENGTHS..]).map(|()| true)
}

impl Ord for Head {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        split(&self.entry).0.cmp(split(&other.entry).0)
    }
}

impl PartialOrd for Head {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Head {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Head {}

/// One of several positions in a file, each of which moves by itself.
struct Position<'f> {
    file: &'f File,
    offset: u64,
}

impl Position<'_> {
    fn transfer(&mut self, transfer: impl FnOnce(&File) -> io::Result<usize>) -> io::Result<usize> {
        self.file.seek(SeekFrom::Start(self.offset))?;
        transfer(self.file).inspect(|&count| self.offset += count as u64)
    }
}

impl Read for Position<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.transfer(|mut file| file.read(buffer))
    }
}

impl Write for Position<'_> {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        self.transfer(|mut file| file.write(buffer))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A file that the operating system removes however the process ends. Its name is gone before it holds a byte.
fn anonymous_file() -> io::Result<File> {
    let path = std::env::temp_dir().join(format!("pagespec-{:016x}", RandomState::new().hash_one(())));
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    #[cfg(windows)]
    {
        const FILE_FLAG_DELETE_ON_CLOSE: u32 = 0x0400_0000;
        std::os::windows::fs::OpenOptionsExt::custom_flags(&mut options, FILE_FLAG_DELETE_ON_CLOSE);
    }
    let file = options.read(true).write(true).create_new(true).open(&path)?;
    #[cfg(not(windows))]
    std::fs::remove_file(&path)?;
    Ok(file)
}

fn explained(error: io::Error) -> io::Error {
    let (folder, variable) = (std::env::temp_dir(), if cfg!(windows) { "TMP" } else { "TMPDIR" });
    let folder = folder.display();
    io::Error::new(error.kind(), format!("cannot sort in {folder} ({variable} can name another folder): {error}"))
}
