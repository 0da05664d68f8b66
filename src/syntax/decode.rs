//! Turns bytes into text, however the file was saved.

use encoding_rs::{UTF_16BE, UTF_16LE};

/// How the bytes stand for characters.
enum Encoding {
    Undecided,
    /// UTF-8, with any stray byte taken as Latin-1.
    Narrow,
    /// UTF-16.
    Wide(Box<encoding_rs::Decoder>),
}

/// Decodes a stream piece by piece, dropping a byte-order mark and ending all lines with `\n`.
pub struct Decoder {
    encoding: Encoding,
    /// Bytes that wait for more to tell what they mean.
    held: Vec<u8>,
    after_return: bool,
}

impl Default for Decoder {
    fn default() -> Self {
        Self { encoding: Encoding::Undecided, held: Vec::new(), after_return: false }
    }
}

/// Decodes a whole file.
pub fn decode(bytes: Vec<u8>) -> String {
    Decoder::default().append(bytes, true)
}

impl Decoder {
    /// The text that is complete once `bytes` have arrived.
    pub fn append(&mut self, mut bytes: Vec<u8>, last: bool) -> String {
        bytes.splice(0..0, self.held.drain(..));
        if let Encoding::Undecided = self.encoding {
            // Both languages start with an ASCII character, which gives UTF-16 away without a mark.
            self.encoding = match bytes[..] {
                [] | [_] | [0xEF, 0xBB] if !last => Encoding::Undecided,
                [0xFF, 0xFE, ..] | [1..=255, 0, ..] => {
                    Encoding::Wide(Box::new(UTF_16LE.new_decoder_with_bom_removal()))
                }
                [0xFE, 0xFF, ..] | [0, 1..=255, ..] => {
                    Encoding::Wide(Box::new(UTF_16BE.new_decoder_with_bom_removal()))
                }
                [0xEF, 0xBB, 0xBF, ..] => {
                    bytes.drain(..3);
                    Encoding::Narrow
                }
                _ => Encoding::Narrow,
            };
        }
        let text = match &mut self.encoding {
            Encoding::Undecided => {
                self.held = bytes;
                String::new()
            }
            Encoding::Wide(decoder) => {
                let mut text =
                    String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
                let _ = decoder.decode_to_string(&bytes, &mut text, last);
                text
            }
            Encoding::Narrow => {
                String::from_utf8(bytes).unwrap_or_else(|error| self.repair(error.as_bytes(), last))
            }
        };
        self.unify_line_ends(text)
    }

    fn repair(&mut self, bytes: &[u8], last: bool) -> String {
        let mut text = String::with_capacity(bytes.len());
        let mut chunks = bytes.utf8_chunks().peekable();
        while let Some(chunk) = chunks.next() {
            text.push_str(chunk.valid());
            if chunks.peek().is_none() && !last {
                // Perhaps the start of a character whose end is still to come.
                self.held = chunk.invalid().to_vec();
            } else {
                text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
            }
        }
        text
    }

    fn unify_line_ends(&mut self, mut text: String) -> String {
        if text.is_empty() {
            return text;
        }
        if std::mem::replace(&mut self.after_return, text.ends_with('\r')) && text.starts_with('\n')
        {
            text.remove(0);
        }
        if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_decode_like_the_whole() {
        let text = "(é \r\n€)\r";
        let wide: Vec<u8> =
            format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [format!("\u{FEFF}{text}").into_bytes(), wide] {
            let mut decoder = Decoder::default();
            let pieces: String =
                bytes.iter().map(|&byte| decoder.append(vec![byte], false)).collect();
            assert_eq!(pieces + &decoder.append(Vec::new(), true), "(é \n€)\n");
        }
    }
}
