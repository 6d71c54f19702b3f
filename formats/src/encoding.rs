//! Which encoding a name stands for, and which one bytes appear to be in.

use chardetng::EncodingDetector;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{ReadError, Result, quoted};

pub(crate) fn encoding_named(name: &str) -> std::result::Result<&'static Encoding, String> {
    let label = name.to_lowercase().replace('_', "-");
    let label = label.trim_end_matches("-sig").replace("latin-", "latin");
    Encoding::for_label_no_replacement(name.as_bytes())
        .or_else(|| Encoding::for_label_no_replacement(label.as_bytes()))
        .ok_or_else(|| format!("{} is no encoding: try utf-8 or windows-1252", quoted(name)))
}

pub(crate) fn marked_encoding(start: &[u8]) -> Result<Option<&'static Encoding>> {
    if start.starts_with(b"\xff\xfe\0\0") || start.starts_with(b"\0\0\xfe\xff") {
        return Err(ReadError::new("bad_encoding", "the text is UTF-32: save it as UTF-8"));
    }
    Ok(Encoding::for_bom(start).map(|(encoding, _)| encoding))
}

/// In UTF-16, every other byte of ASCII text is zero.
pub(crate) fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let start = &start[..start.len().min(4096)];
    let zeros = |from| start.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    let many = |these: usize, those: usize| these * 8 > start.len() && these > those * 8;
    let (even, odd) = (zeros(0), zeros(1));
    many(odd, even).then_some(UTF_16LE).or(many(even, odd).then_some(UTF_16BE))
}

/// Text in a code page seldom forms UTF-8 sequences, so many of them mean UTF-8, damaged or not.
pub(crate) fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut sound, mut unsound) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        unsound += chunk.invalid().len();
    }
    sound >= unsound
}

pub(crate) fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new();
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    for line in lines.take(2000) {
        detector.feed(line, false);
    }
    // The detector wavers on a few letters, so the commonest page stands wherever it gives words.
    let western = WINDOWS_1252.decode_without_bom_handling(bytes).0;
    if looks_western(&western) { WINDOWS_1252 } else { detector.guess(None, false) }
}

/// Whether every accented letter is a common one, and they are not whole words.
fn looks_western(text: &str) -> bool {
    let common = |c: char| "áàâäãåçéèêëíîïñóôöõúüßÁÄÅÇÉÖÜ€£°’‘“”–—…\u{a0}".contains(c);
    text.split(|c: char| c.is_ascii()).all(|run| run.chars().count() < 3 && run.chars().all(common))
}
