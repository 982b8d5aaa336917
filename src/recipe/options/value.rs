//! The untyped value of an option, as it comes from a flag, a keyword or a config file.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// What [`Settings::with`](super::Settings::with) takes: a `bool`, a number, a word, a list of numbers, a pair of
/// numbers or a list of pairs. Each converts with `From`.
#[derive(Debug, Clone, PartialEq)]
pub struct Value(pub(super) Content);

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Content {
    Flag(bool),
    Number(f64),
    Word(String),
    Numbers(Vec<f64>),
    Pairs(Vec<(f64, f64)>),
}

macro_rules! conversions {
    ($($source:ty => $convert:expr),*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self($convert(value))
            }
        }
    )*};
}

conversions!(
    bool => Content::Flag,
    f64 => Content::Number,
    i32 => |count| Content::Number(f64::from(count)),
    u64 => |count| Content::Number(count as f64),
    usize => |count| Content::Number(count as f64),
    String => Content::Word,
    &str => |word| Content::Word(str::to_owned(word)),
    Vec<f64> => Content::Numbers,
    &[f64] => |numbers| Content::Numbers(<[f64]>::to_vec(numbers)),
    (f64, f64) => |pair| Content::Pairs(vec![pair]),
    Vec<(f64, f64)> => Content::Pairs
);

/// A value in a config file. The first variant that fits is read.
#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "true or false, a number, a word, a list of numbers or a list of pairs")]
enum Stored {
    Flag(bool),
    Number(StoredNumber),
    Word(String),
    Numbers(Vec<StoredNumber>),
    Pairs(Vec<(StoredNumber, StoredNumber)>),
}

/// A count is written without a point. JSON has no infinity, which an open end of a range needs, so that is a word.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum StoredNumber {
    Whole(u32),
    Real(f64),
    Unbounded(Infinity),
}

#[derive(Serialize, Deserialize)]
enum Infinity {
    #[serde(rename = "inf")]
    Positive,
    #[serde(rename = "-inf")]
    Negative,
}

impl From<f64> for StoredNumber {
    fn from(number: f64) -> Self {
        match number {
            f64::INFINITY => Self::Unbounded(Infinity::Positive),
            f64::NEG_INFINITY => Self::Unbounded(Infinity::Negative),
            _ if f64::from(number as u32) == number => Self::Whole(number as u32),
            _ => Self::Real(number),
        }
    }
}

impl From<StoredNumber> for f64 {
    fn from(number: StoredNumber) -> Self {
        match number {
            StoredNumber::Whole(count) => count.into(),
            StoredNumber::Real(number) => number,
            StoredNumber::Unbounded(Infinity::Positive) => Self::INFINITY,
            StoredNumber::Unbounded(Infinity::Negative) => Self::NEG_INFINITY,
        }
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = match self.0.clone() {
            Content::Flag(flag) => Stored::Flag(flag),
            Content::Number(number) => Stored::Number(number.into()),
            Content::Word(word) => Stored::Word(word),
            Content::Numbers(numbers) => Stored::Numbers(numbers.into_iter().map(Into::into).collect()),
            Content::Pairs(pairs) => Stored::Pairs(pairs.into_iter().map(|(x, y)| (x.into(), y.into())).collect()),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(match Stored::deserialize(deserializer)? {
            Stored::Flag(flag) => Content::Flag(flag),
            Stored::Number(number) => Content::Number(number.into()),
            Stored::Word(word) => Content::Word(word),
            Stored::Numbers(numbers) => Content::Numbers(numbers.into_iter().map(Into::into).collect()),
            Stored::Pairs(pairs) => Content::Pairs(pairs.into_iter().map(|(x, y)| (x.into(), y.into())).collect()),
        }))
    }
}
