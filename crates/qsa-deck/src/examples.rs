//! The built-in decks.

use crate::deck::Deck;
use crate::setting::Dialect;

/// A built-in deck.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Example {
    /// Its name, as `qpad example` takes it.
    pub name: &'static str,
    /// Its commented TOML.
    pub text: &'static str,
}

macro_rules! decks {
    ($($name:literal,)*) => {
        &[$(Example { name: $name, text: include_str!(concat!("../examples-decks/", $name, ".toml")) }),*]
    };
}

#[rustfmt::skip]
const EXAMPLES: &[Example] = decks![
    "vacuum",
    "lwfa",
    "laguerre",
    "pwfa",
    "lwfa-witness",
    "hosing",
    "ion-motion",
    "ionization",
    "laser-ionization",
    "ionization-injection",
    "trojan-horse",
    "narrow-witness",
    "depletion",
    "photon-acceleration",
    "metre-stage",
    "beam-loading",
    "betatron-radiation",
];

/// Every built-in deck.
pub fn examples() -> &'static [Example] {
    EXAMPLES
}

/// The built-in deck of this name.
pub fn example(name: &str) -> Option<&'static Example> {
    EXAMPLES.iter().find(|example| example.name == name)
}

impl Example {
    /// What it shows: the first line of its text.
    pub fn summary(&self) -> &'static str {
        self.text
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches(['#', ' '])
    }

    /// The parsed deck.
    pub fn deck(&self) -> Deck {
        Deck::parse(self.text, Dialect::Native).expect("the tests read every built-in deck")
    }
}
