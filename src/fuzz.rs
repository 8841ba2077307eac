//! A mutation fuzzer for the parsers' tests.
//!
//! A run is short and always the same. With `ABAP_CHECKIN_FUZZ_SECONDS` set, it goes on for that long from a fresh seed.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use fastrand::Rng;

/// What tends to upset a parser: delimiters, marks, wide characters and large numbers.
const TOKENS: &[&str] = &[
    "<",
    ">",
    "</",
    "/>",
    "&",
    "&#0;",
    "<![CDATA[",
    "\"",
    "'",
    "`",
    "|",
    "{",
    "}",
    "[",
    "]",
    "(",
    ")",
    ".",
    ",",
    ":",
    ";",
    "=",
    "*",
    "/*",
    "//",
    "#",
    "%",
    "%2",
    "@",
    "\\",
    "/",
    "-",
    "-1",
    " ",
    "\n",
    "\r",
    "\0",
    "\u{feff}",
    "ß",
    "漢",
    "🦀",
    "null",
    "99999999999999999999",
    "\n<<<<<<< HEAD\n",
];

/// Calls `round` over and over with a seeded generator, `rounds` times in a short run. A panic names the seed.
pub(crate) fn run(rounds: u64, mut round: impl FnMut(&mut Rng)) {
    let seconds = std::env::var("ABAP_CHECKIN_FUZZ_SECONDS").ok().map(|seconds| seconds.parse().unwrap());
    let deadline = seconds.map(|seconds| Instant::now() + Duration::from_secs(seconds));
    let first = if deadline.is_some() { u64::from(fastrand::u32(..)) } else { 0 };
    let mut done = 0;
    while deadline.map_or(done < rounds, |deadline| Instant::now() < deadline) {
        let seed = first + done;
        let outcome = catch_unwind(AssertUnwindSafe(|| round(&mut Rng::with_seed(seed))));
        assert!(outcome.is_ok(), "the round with seed {seed} failed");
        done += 1;
    }
    println!("{done} rounds from seed {first}");
}

/// Calls `check` with mutations of the samples. A panic shows the input.
pub(crate) fn texts(rounds: u64, samples: &[&str], mut check: impl FnMut(&str)) {
    run(rounds, |rng| {
        let sample = samples[rng.usize(..samples.len())];
        let input = String::from_utf8_lossy(&mutate(rng, sample.as_bytes())).into_owned();
        assert!(catch_unwind(AssertUnwindSafe(|| check(&input))).is_ok(), "the input was {input:?}");
    });
}

/// A copy with a few random edits.
pub(crate) fn mutate(rng: &mut Rng, sample: &[u8]) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..rng.usize(1..=3) {
        let start = rng.usize(..=bytes.len());
        let span = start..bytes.len().min(start + rng.usize(1..40));
        let token = TOKENS[rng.usize(..TOKENS.len())].bytes();
        match rng.u8(..12) {
            0 => bytes.truncate(start),
            1 => drop(bytes.drain(span)),
            2 => bytes.insert(start, rng.u8(..)),
            3 => bytes[span].make_ascii_lowercase(),
            4 => {
                let (copy, to) = (bytes[span].to_vec(), rng.usize(..=bytes.len()));
                bytes.splice(to..to, copy);
            }
            5 | 6 => drop(bytes.splice(start..start, token)),
            // Changing one word keeps the syntax around it, and so reaches the code behind the parser.
            choice => {
                let in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
                let from = start - bytes[..start].iter().rev().take_while(in_word).count();
                let to = start + bytes[start..].iter().take_while(in_word).count();
                let words: Vec<_> = sample.split(|byte| !in_word(&byte)).filter(|word| !word.is_empty()).collect();
                let word = match choice {
                    7 => Vec::new(),
                    8 | 9 => token.collect(),
                    _ => rng.choice(words).unwrap_or_default().to_vec(),
                };
                bytes.splice(from..to, word);
            }
        }
    }
    bytes
}
