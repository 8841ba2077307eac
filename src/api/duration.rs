//! Durations as Go and Flux write them.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

/// A duration such as `90s` or `1h30m`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct GoDuration(pub Duration);

const UNITS: [(&str, u32); 4] = [("h", 3_600_000), ("m", 60_000), ("s", 1000), ("ms", 1)];
/// Ten years, so that adding a duration to a time cannot overflow.
const MAX_MILLISECONDS: f64 = 87_600.0 * 3_600_000.0;

impl GoDuration {
    pub const fn minutes(minutes: u64) -> Self {
        Self(Duration::from_secs(minutes * 60))
    }
}

impl FromStr for GoDuration {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let invalid = || format!("{text:?} is not a duration; write it as in 30s, 5m or 1h30m");
        let (mut rest, mut milliseconds) = (text, 0.0);
        loop {
            let (number, after) =
                rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.').ok_or_else(invalid)?);
            let (unit, after) = after.split_at(after.find(|c: char| c.is_ascii_digit()).unwrap_or(after.len()));
            let (_, factor) = UNITS.iter().find(|(name, _)| *name == unit).ok_or_else(invalid)?;
            milliseconds += number.parse::<f64>().map_err(|_| invalid())? * f64::from(*factor);
            rest = after;
            if milliseconds > MAX_MILLISECONDS {
                return Err(format!("the duration {text} is longer than ten years; shorten it"));
            }
            if rest.is_empty() {
                return Ok(Self(Duration::from_millis(milliseconds.round() as u64)));
            }
        }
    }
}

impl fmt::Display for GoDuration {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut rest = self.0.as_millis();
        if rest == 0 {
            return f.write_str("0s");
        }
        for (unit, factor) in UNITS.map(|(unit, factor)| (unit, u128::from(factor))) {
            if rest >= factor {
                write!(f, "{}{unit}", rest / factor)?;
            }
            rest %= factor;
        }
        Ok(())
    }
}

impl TryFrom<String> for GoDuration {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<GoDuration> for String {
    fn from(duration: GoDuration) -> Self {
        duration.to_string()
    }
}

impl JsonSchema for GoDuration {
    fn schema_name() -> Cow<'static, str> {
        "Duration".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "string", "maxLength": 32, "pattern": r"^([0-9]+(\.[0-9]+)?(ms|s|m|h))+$"})
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_are_read_and_written_as_in_go() {
        for (typed, written) in [("5m", "5m"), ("1.5h", "1h30m"), ("90s500ms", "1m30s500ms"), ("0h", "0s")] {
            assert_eq!(typed.parse::<GoDuration>().unwrap().to_string(), written);
        }
        for typed in ["", "5", "1d", "m", "-1s", "1..2s", "5m3", "99999999999999999999h", "1é"] {
            assert!(typed.parse::<GoDuration>().is_err(), "{typed}");
        }
    }
}
