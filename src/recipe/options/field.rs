//! From an untyped value to the typed field of an option, and back.

use super::choices::{KnotChoice, NormChoice, SeasonChoice, ShapeChoice, SpaceChoice, WindowChoice, Words};
use super::spec::{OptionSpec, ValueKind};
use super::value::{Content, Value};
use crate::error::{Error, Result, check_parameter, short};
use crate::recipe::parse_length;

/// The type of a field of the settings. Its default means that the option was not given.
pub(super) trait Field: Default + PartialEq {
    const WORDS: &'static [&'static str] = &[];

    fn read(given: &Given) -> Result<Self>;

    /// `None` if the option was not given.
    fn write(&self) -> Option<Value>;

    /// The one form of a value that can be written in several.
    fn canonical(self) -> Self {
        self
    }
}

/// A value, with the option that it was given for.
pub(super) struct Given(pub &'static OptionSpec, pub Content);

impl Given {
    fn wrong<R>(&self, wanted: &str) -> Result<R> {
        Err(Error::invalid(self.0.name(), format!("it takes {wanted}")))
    }

    fn number(&self) -> Result<f64> {
        if let Content::Number(number) = self.1 { Ok(number) } else { self.wrong("a number") }
    }

    fn count(&self, name: &'static str) -> Result<u64> {
        let count = self.number()?;
        Ok(check_parameter(name, count, count >= 0.0 && count.fract() == 0.0, "a whole number")? as u64)
    }

    /// A number counts as its text, so that a window may be given as 5.
    fn word(&self) -> Result<String> {
        match &self.1 {
            Content::Word(word) => Ok(word.clone()),
            Content::Number(number) => Ok(short(number)),
            _ => self.wrong("a word"),
        }
    }

    fn pairs(&self) -> Result<Vec<(f64, f64)>> {
        let pairs = match &self.1 {
            Content::Pairs(pairs) => pairs.clone(),
            // A config file cannot tell one pair, or none, from a list of numbers.
            Content::Numbers(numbers) if matches!(numbers.len(), 0 | 2) => {
                numbers.chunks(2).map(|pair| (pair[0], pair[1])).collect()
            }
            _ => return self.wrong("pairs of numbers"),
        };
        if self.0.kind() == ValueKind::Points || pairs.iter().all(|(from, to)| from <= to) {
            Ok(pairs)
        } else {
            self.wrong("two ends that are in order")
        }
    }
}

impl Field for bool {
    fn read(given: &Given) -> Result<Self> {
        if let Content::Flag(flag) = given.1 { Ok(flag) } else { given.wrong("true or false") }
    }

    fn write(&self) -> Option<Value> {
        self.then(|| true.into())
    }
}

impl Field for Option<f64> {
    fn read(given: &Given) -> Result<Self> {
        let is_length = given.0.kind() == ValueKind::Length;
        if is_length { parse_length(given.0.name(), &given.word()?) } else { given.number() }.map(Some)
    }

    fn write(&self) -> Option<Value> {
        self.map(Value::from)
    }
}

impl Field for Option<u64> {
    fn read(given: &Given) -> Result<Self> {
        given.count(given.0.name()).map(Some)
    }

    fn write(&self) -> Option<Value> {
        self.map(Value::from)
    }
}

impl Field for Option<usize> {
    fn read(given: &Given) -> Result<Self> {
        Ok(Some(given.count(given.0.name())? as usize))
    }

    fn write(&self) -> Option<Value> {
        self.map(Value::from)
    }
}

impl Field for Option<(f64, f64)> {
    fn read(given: &Given) -> Result<Self> {
        if let [only] = given.pairs()?[..] { Ok(Some(only)) } else { given.wrong("one pair of numbers") }
    }

    fn write(&self) -> Option<Value> {
        self.map(|(from, to)| vec![from, to].into())
    }
}

impl Field for Vec<(f64, f64)> {
    fn read(given: &Given) -> Result<Self> {
        given.pairs()
    }

    fn write(&self) -> Option<Value> {
        (!self.is_empty()).then(|| self.clone().into())
    }
}

impl<W: Words> Field for Option<W> {
    const WORDS: &'static [&'static str] = W::WORDS;

    fn read(given: &Given) -> Result<Self> {
        match given.1 {
            Content::Flag(is_on) if given.0.kind() == ValueKind::FlagOrWord => Ok(is_on.then_some(W::ALL[0])),
            _ => W::parse(&given.word()?).map(Some),
        }
    }

    fn write(&self) -> Option<Value> {
        self.map(|choice| choice.word().into())
    }
}

impl Field for Vec<ShapeChoice> {
    const WORDS: &'static [&'static str] = ShapeChoice::WORDS;

    fn read(given: &Given) -> Result<Self> {
        given.word()?.split(',').map(str::parse).collect()
    }

    fn write(&self) -> Option<Value> {
        (!self.is_empty()).then(|| self.iter().map(|shape| shape.word()).collect::<Vec<_>>().join(",").into())
    }
}

impl Field for Option<KnotChoice> {
    fn read(given: &Given) -> Result<Self> {
        if let Content::Numbers(knots) = &given.1 {
            return Ok(Some(KnotChoice::At(knots.clone())));
        }
        let count = given.count("knot count")? as usize;
        crate::knots::check_count(count)?;
        Ok(Some(KnotChoice::Count(count)))
    }

    fn write(&self) -> Option<Value> {
        self.clone().map(|knots| match knots {
            KnotChoice::Count(count) => count.into(),
            KnotChoice::At(knots) => knots.into(),
        })
    }
}

impl Field for Option<NormChoice> {
    fn read(given: &Given) -> Result<Self> {
        given.word()?.parse().map(Some)
    }

    fn write(&self) -> Option<Value> {
        self.as_ref().map(|norm| norm.to_string().into())
    }

    fn canonical(self) -> Self {
        self.map(NormChoice::sorted)
    }
}

macro_rules! field_of_text {
    ($($choice:ty),*) => {$(
        impl Field for Option<$choice> {
            fn read(given: &Given) -> Result<Self> {
                given.word()?.parse().map(Some)
            }

            fn write(&self) -> Option<Value> {
                self.as_ref().map(|choice| choice.to_string().into())
            }
        }
    )*};
}
field_of_text!(SpaceChoice, WindowChoice, SeasonChoice);
