//! Unzips and checks an IFC file. The geometry library answers a broken one with nothing, and no error.

use crate::{Fault, MAX_FILE_BYTES, broken, decode_text, too_many_bytes};
use std::io::{Cursor, Read};

const BEGINNING: &[u8] = b"ISO-10303-21";
const END: &[u8] = b"END-ISO-10303-21";
/// Comments may come before the beginning, and a signature after the end.
const SEARCHED_BYTES: usize = 1 << 16;

/// As UTF-8.
pub fn step_text(mut bytes: Vec<u8>) -> Result<Vec<u8>, Fault> {
    if bytes.starts_with(b"PK") {
        bytes = unzip(&bytes)?;
    }
    if !bytes.starts_with(BEGINNING) || str::from_utf8(&bytes).is_err() {
        bytes = decode_text(&bytes).into_bytes();
    }
    let has = |part: &[u8], word: &[u8]| {
        part.windows(word.len()).any(|run| run.eq_ignore_ascii_case(word))
    };
    let head = &bytes[..bytes.len().min(SEARCHED_BYTES)];
    if head.trim_ascii_start().starts_with(b"<") {
        Err(Fault::OtherFormat("ifcXML or a web page", "export or download it as plain IFC"))
    } else if !has(head, BEGINNING) {
        Err(broken("it does not begin with ISO-10303-21, as IFC does"))
    } else if !has(&bytes[bytes.len().saturating_sub(SEARCHED_BYTES)..], END) {
        Err(broken("the file is cut short"))
    } else if !has(head, b"'IFC") {
        Err(Fault::OtherFormat("a STEP file that is not IFC", "export it as IFC or glTF"))
    } else {
        Ok(bytes)
    }
}

fn unzip(bytes: &[u8]) -> Result<Vec<u8>, Fault> {
    let explain = |error: &dyn std::fmt::Display| broken(format!("it cannot be unzipped: {error}"));
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| explain(&error))?;
    let count = archive.len();
    let is_model = |index: &usize| {
        let name = archive.by_index_raw(*index).map(|file| file.name_raw().to_ascii_lowercase());
        // macOS adds a file of its own under the same name.
        name.is_ok_and(|name| name.ends_with(b".ifc") && !name.starts_with(b"__macosx"))
    };
    let models = Vec::from_iter((0..count).filter(is_model));
    let index = match models[..] {
        [index] => index,
        [] => {
            return Err(Fault::OtherFormat(
                "an archive with no .ifc file",
                "unzip it, and name the model",
            ));
        }
        _ => {
            return Err(Fault::OtherFormat(
                "an archive of several models",
                "unzip it, and name them all",
            ));
        }
    };
    let file = archive.by_index(index).map_err(|error| explain(&error))?;
    let (stated, mut text) = (file.size(), Vec::new());
    if stated > MAX_FILE_BYTES {
        return Err(too_many_bytes());
    }
    file.take(stated + 1).read_to_end(&mut text).map_err(|error| explain(&error))?;
    Ok(text)
}
