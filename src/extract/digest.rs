//! The digest at the end of a long expression's text.
//!
//! Accepted breaks and listings store that text, so this function may never change. It gives what
//! FxHash 2.1 gives for a string on a 64-bit machine.

const START: [u64; 2] = [0x243f_6a88_85a3_08d3, 0x1319_8a2e_0370_7344];
const MASK: u64 = 0xa409_3822_299f_31d0;
const MULTIPLIER: u64 = 0xf135_7aea_2e62_a9c5;

/// `text` is longer than 16 bytes.
pub fn digest(text: &str) -> u32 {
    let bytes = text.as_bytes();
    let word = |at: usize| u64::from_le_bytes(std::array::from_fn(|offset| bytes[at + offset]));
    let [mut earlier, mut later] = START;
    for block in 0..(bytes.len() - 1) / 16 {
        let mixed = folded_product(earlier ^ word(block * 16), MASK ^ word(block * 16 + 8));
        (earlier, later) = (later, mixed);
    }
    let end = bytes.len();
    let whole = folded_product(earlier ^ word(end - 16), later ^ word(end - 8)) ^ end as u64;
    // A string's hash ends with the byte 0xff.
    let terminated = whole.wrapping_mul(MULTIPLIER).wrapping_add(0xff).wrapping_mul(MULTIPLIER);
    terminated.rotate_left(26) as u32
}

fn folded_product(one: u64, other: u64) -> u64 {
    let product = u128::from(one) * u128::from(other);
    product as u64 ^ (product >> 64) as u64
}
