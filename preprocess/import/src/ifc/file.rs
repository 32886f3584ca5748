//! Unzips and validates an IFC file. `ifc-lite` returns an empty model for a malformed file without
//! an error, so the common causes are diagnosed here.

use crate::{MAX_FILE_BYTES, ReadError, broken, decode_text, too_many_bytes};
use std::io::{Cursor, Read};

const START_MARKER: &[u8] = b"ISO-10303-21";
const END_MARKER: &[u8] = b"END-ISO-10303-21";
/// The number of bytes searched at each end of an IFC file for its `ISO-10303-21` start or end
/// marker. Comments may precede the start marker, and a digital signature may follow the end
/// marker.
const SEARCHED_BYTES: usize = 1 << 16;

/// Returns the text of an IFC or ifcZIP file as UTF-8, after checking that it is complete and uses
/// an IFC schema. The text is in STEP syntax, the usual encoding of IFC.
pub fn step_text(mut bytes: Vec<u8>) -> Result<Vec<u8>, ReadError> {
    if bytes.starts_with(b"PK") {
        bytes = unzip(&bytes)?;
    }
    if !bytes.starts_with(START_MARKER) || str::from_utf8(&bytes).is_err() {
        bytes = decode_text(&bytes).into_bytes();
    }
    let has = |part: &[u8], word: &[u8]| {
        part.windows(word.len()).any(|run| run.eq_ignore_ascii_case(word))
    };
    let head = &bytes[..bytes.len().min(SEARCHED_BYTES)];
    if head.trim_ascii_start().starts_with(b"<") {
        Err(ReadError::OtherFormat("ifcXML or a web page", "export or download it as plain IFC"))
    } else if !has(head, START_MARKER) {
        Err(broken("an IFC file must begin with ISO-10303-21"))
    } else if !has(&bytes[bytes.len().saturating_sub(SEARCHED_BYTES)..], END_MARKER) {
        Err(broken("the file is cut short"))
    } else if !has(head, b"'IFC") {
        Err(ReadError::OtherFormat("a STEP file that is not IFC", "export it as IFC or glTF"))
    } else {
        Ok(bytes)
    }
}

/// Extracts the only `.ifc` file in a ZIP archive.
fn unzip(bytes: &[u8]) -> Result<Vec<u8>, ReadError> {
    let unzip_error =
        |error: &dyn std::fmt::Display| broken(format!("the file cannot be unzipped: {error}"));
    let mut archive =
        zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| unzip_error(&error))?;
    let count = archive.len();
    let is_model = |index: &usize| {
        let name = archive.by_index_raw(*index).map(|file| file.name_raw().to_ascii_lowercase());
        // macOS adds a metadata file with the same extension under `__MACOSX`.
        name.is_ok_and(|name| name.ends_with(b".ifc") && !name.starts_with(b"__macosx"))
    };
    let models = Vec::from_iter((0..count).filter(is_model));
    let index = match models[..] {
        [index] => index,
        [] => {
            return Err(ReadError::OtherFormat(
                "an archive with no .ifc file",
                "unzip it and give the model's file",
            ));
        }
        _ => {
            return Err(ReadError::OtherFormat(
                "an archive of several models",
                "unzip it and list the models' files",
            ));
        }
    };
    let file = archive.by_index(index).map_err(|error| unzip_error(&error))?;
    let (declared_size, mut text) = (file.size(), Vec::new());
    if declared_size > MAX_FILE_BYTES {
        return Err(too_many_bytes());
    }
    file.take(declared_size + 1).read_to_end(&mut text).map_err(|error| unzip_error(&error))?;
    Ok(text)
}
