//! Named sections of bytes, into which a world file's index and each of its chunks are divided.
//!
//! A section that a reader does not know is skipped, unless the writer marked it as required. PNG's
//! critical chunks and glTF's required extensions work in the same way.

use crate::file::error::Undecodable;
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
struct Section<'a> {
    name: &'a str,
    /// Whether a program that does not recognise this section's name must refuse the file, rather
    /// than skip the section.
    is_required: bool,
    content: &'a [u8],
}

/// Reads the named sections of a chunk or of the file's index. It keeps track of the unread ones,
/// so that an unknown but required section can be reported.
pub struct SectionReader<'a> {
    unread: Vec<Section<'a>>,
}

impl<'a> SectionReader<'a> {
    pub fn new(mut bytes: &'a [u8]) -> Result<Self, Undecodable> {
        /// The maximum number of sections in one chunk or index. It is far above any real number,
        /// and limits the memory that a damaged file can make the reader allocate.
        const MAX_SECTIONS: usize = 1024;
        let mut unread = Vec::new();
        while !bytes.is_empty() {
            if unread.len() == MAX_SECTIONS {
                return Err(Undecodable::Damaged);
            }
            let (section, rest) = postcard::take_from_bytes(bytes)?;
            unread.push(section);
            bytes = rest;
        }
        Ok(Self { unread })
    }

    /// Returns the undecoded bytes of the section with this name, if there is one, and marks it as
    /// read.
    pub fn take(&mut self, name: &str) -> Option<&'a [u8]> {
        let position = self.unread.iter().position(|section| section.name == name)?;
        Some(self.unread.remove(position).content)
    }

    /// Decodes the named section if it is present. Any bytes after the value are ignored, so that a
    /// later release can append fields.
    pub fn optional<T: Deserialize<'a>>(&mut self, name: &str) -> Result<Option<T>, Undecodable> {
        Ok(self.take(name).map(postcard::from_bytes).transpose()?)
    }

    pub fn or_default<T: Deserialize<'a> + Default>(
        &mut self,
        name: &str,
    ) -> Result<T, Undecodable> {
        Ok(self.optional(name)?.unwrap_or_default())
    }

    /// Decodes the named section, and reports the file as damaged if the section is missing.
    pub fn required<T: Deserialize<'a>>(&mut self, name: &str) -> Result<T, Undecodable> {
        self.optional(name)?.ok_or(Undecodable::Damaged)
    }

    /// Ends the reading of a chunk or of the file's index. Fails if a section that the writer
    /// marked as required was never read, which means that this program does not understand it.
    pub fn finish(self) -> Result<(), Undecodable> {
        match self.unread.iter().find(|section| section.is_required) {
            Some(section) => Err(Undecodable::UnknownSection(section.name.into())),
            None => Ok(()),
        }
    }
}

/// Serialises named sections, one after another, to form a chunk or the index of a world file.
#[derive(Default)]
pub struct SectionWriter {
    pub bytes: Vec<u8>,
}

impl SectionWriter {
    /// Adds a section that is marked as required, so that a reader that does not know it refuses
    /// the file.
    pub fn required(&mut self, name: &str, value: &impl Serialize) {
        self.add(name, true, value);
    }

    /// Adds a named section that a program which does not recognise the name may skip.
    pub fn optional(&mut self, name: &str, value: &impl Serialize) {
        self.add(name, false, value);
    }

    fn add(&mut self, name: &str, is_required: bool, value: &impl Serialize) {
        let content = serialise(value);
        self.bytes.extend(serialise(&(name, is_required, content.len())));
        self.bytes.extend(content);
    }
}

pub fn serialise(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("every stored list has a known length")
}
