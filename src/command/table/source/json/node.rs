//! JSON values whose keys stay in the order of the file.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

pub enum Node {
    Null,
    /// It keeps the digits of a whole number that a float would round, since that may be a name.
    Number(serde_json::Number),
    Text(String),
    List(Vec<Node>),
    Object(Vec<(String, Node)>),
}

impl Node {
    pub fn is_scalar(&self) -> bool {
        !matches!(self, Self::List(_) | Self::Object(_))
    }

    /// Python writes `NaN` and `Infinity`, which JSON lacks. They are read as text, as they would be in CSV.
    pub fn parse(json: &[u8]) -> serde_json::Result<Self> {
        let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
        serde_json::from_slice(json).or_else(|_| serde_json::from_slice(&with_quoted_constants(json)))
    }
}

fn with_quoted_constants(mut json: &[u8]) -> Vec<u8> {
    let (mut quoted, mut is_in_string) = (Vec::with_capacity(json.len()), false);
    while let Some(&byte) = json.first() {
        let is_next = |word: &&str| !is_in_string && json.starts_with(word.as_bytes());
        let constant = ["NaN", "Infinity", "-Infinity"].into_iter().find(is_next);
        let length = constant.map_or(1 + usize::from(byte == b'\\' && json.len() > 1), str::len);
        let quote = constant.map(|_| b'"');
        quoted.extend(quote.iter().chain(&json[..length]).chain(&quote));
        is_in_string ^= byte == b'"';
        json = &json[length..];
    }
    quoted
}

struct Builder;

impl<'de> Visitor<'de> for Builder {
    type Value = Node;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Node, E> {
        Ok(Node::Null)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Node, E> {
        Ok(Node::Text(truth.to_string()))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Node, E> {
        Ok(Node::Number(number.into()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Node, E> {
        Ok(Node::Number(number.into()))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Node, E> {
        Ok(serde_json::Number::from_f64(number).map_or(Node::Null, Node::Number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Node, E> {
        Ok(Node::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Node, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).collect::<Result<_, _>>().map(Node::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Node, A::Error> {
        std::iter::from_fn(|| fields.next_entry().transpose()).collect::<Result<_, _>>().map(Node::Object)
    }
}

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Builder)
    }
}
