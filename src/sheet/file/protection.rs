//! Excel encrypts an .xls workbook whose structure is protected, with a password that [MS-XLS] publishes, and opens it
//! without asking. The ciphers are those of [MS-OFFCRYPTO] 2.3.5 and 2.3.6.

use md5::{Digest, Md5};
use rc4::{KeyInit, Rc4, StreamCipher};
use sha1::Sha1;

use super::excel::{cut_short, field};
use super::workbook::Fault;

const PASSWORD: &str = "VelvetSweatshop";
/// The key changes after so many bytes of the stream.
const BLOCK: usize = 1024;

const EOF: u32 = 0x0A;
const FILE_PASS: u32 = 0x2F;
const BOUND_SHEET: u32 = 0x85;
/// BOF, FilePass, UsrExcl, FileLock, InterfaceHdr, RRDInfo and RRDHead are never encrypted.
const PLAIN_RECORDS: [u32; 7] = [0x809, FILE_PASS, 0x194, 0x195, 0xE1, 0x196, 0x138];

enum Key {
    Rc4([u8; 5]),
    /// With the length of the key in bytes.
    CryptoApi([u8; 20], usize),
}

/// Decrypts the stream in place, and returns whether it was encrypted.
pub(super) fn lift(stream: &mut [u8]) -> Result<bool, Fault> {
    let globals = records(stream).take_while(|record| record.0 != EOF);
    let Some((_, file_pass)) = { globals }.find(|record| record.0 == FILE_PASS) else { return Ok(false) };
    let key = Key::verified(&stream[file_pass.clone()])?;
    let mut plain = stream.to_vec();
    for (block, bytes) in (0..).zip(plain.chunks_mut(BLOCK)) {
        key.cipher(block).apply_keystream(bytes);
    }
    let encrypted: Vec<_> = records(stream).filter(|record| !PLAIN_RECORDS.contains(&record.0)).collect();
    for (kind, body) in encrypted {
        // Where a sheet starts is not encrypted.
        let start = (body.start + if kind == BOUND_SHEET { 4 } else { 0 }).min(body.end);
        stream[start..body.end].copy_from_slice(&plain[start..body.end]);
    }
    // No record has the type 0xFFFF, so readers pass over it.
    stream[file_pass.start - 4..file_pass.start - 2].fill(0xFF);
    Ok(true)
}

/// The type of each, and where its body is.
fn records(stream: &[u8]) -> impl Iterator<Item = (u32, std::ops::Range<usize>)> {
    let at = |start: usize| {
        let (kind, length) = (field(stream, start, 2).ok()?, field(stream, start + 2, 2).ok()? as usize);
        Some((kind, start + 4..start + 4 + length)).filter(|record| record.1.end <= stream.len())
    };
    std::iter::successors(at(0), move |record| at(record.1.end))
}

impl Key {
    fn verified(file_pass: &[u8]) -> Result<Self, Fault> {
        let bytes =
            |offset: usize, length: usize| file_pass.get(offset..offset + length).ok_or_else(cut_short);
        let password: Vec<u8> = PASSWORD.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let (key, mut check) = match (field(file_pass, 0, 2)?, field(file_pass, 4, 2).unwrap_or(0)) {
            (1, 1) => {
                let salted = [&Md5::digest(&password)[..5], bytes(6, 16)?].concat().repeat(16);
                (Self::Rc4(std::array::from_fn(|index| Md5::digest(&salted)[index])), bytes(22, 32)?.to_vec())
            }
            (1, 2) => {
                let (verifier, bits) =
                    (14 + field(file_pass, 10, 4)? as usize, field(file_pass, 30, 4)? as usize);
                let hash = Sha1::digest([bytes(verifier + 4, 16)?, &password].concat());
                let check = [bytes(verifier + 20, 16)?, bytes(verifier + 40, 20)?].concat();
                (Self::CryptoApi(hash.into(), (bits / 8).clamp(5, 16)), check)
            }
            _ => return Err(Fault::Password),
        };
        key.cipher(0).apply_keystream(&mut check);
        let (verifier, hash) = check.split_at(16);
        let is_right = match key {
            Self::Rc4(_) => Md5::digest(verifier)[..] == *hash,
            Self::CryptoApi(..) => Sha1::digest(verifier)[..] == *hash,
        };
        if is_right { Ok(key) } else { Err(Fault::Password) }
    }

    fn cipher(&self, block: u32) -> Rc4 {
        let key = match self {
            Self::Rc4(hash) => Md5::digest([&hash[..], &block.to_le_bytes()].concat()).to_vec(),
            Self::CryptoApi(hash, length) => {
                let mut key = Sha1::digest([&hash[..], &block.to_le_bytes()].concat())[..*length].to_vec();
                // A key of 40 bits is padded to 128.
                key.resize(if *length == 5 { 16 } else { *length }, 0);
                key
            }
        };
        Rc4::new_from_slice(&key).expect("the key has from 6 to 16 bytes")
    }
}
