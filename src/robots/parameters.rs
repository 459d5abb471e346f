//! A robot's table of parameters: the one place that gives each its meaning, default, unit and range.

use crate::files::{Problem, Review};
use serde::{Deserialize, Deserializer};

/// Declares a section of a world file. Each row is `name: type = default, "unit", low..=high;` under a
/// doc comment that gives its meaning. A default or a range may use the rows above it, so what a file
/// leaves out follows from what it gives. A row with no unit and range is checked by its robot.
macro_rules! parameters {
    (
        $(#[$attribute:meta])*
        pub struct $table:ident {
            $(
                $(#[doc = $meaning:literal])* $(#[serde($($written:tt)*)])?
                $name:ident: $type:ty = $default:expr $(, $unit:literal, $range:expr)?;
            )*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, serde::Serialize)]
        pub struct $table {
            $($(#[doc = $meaning])* $(#[serde($($written)*)])? pub $name: $type,)*
        }

        const _: () = {
            use $crate::robots::parameters::Parameter;

            #[derive(Default, serde::Deserialize)]
            #[serde(default, deny_unknown_fields)]
            struct Given {
                $(#[serde(deserialize_with = "crate::robots::parameters::given")] $name: Option<$type>,)*
            }

            impl From<Given> for $table {
                fn from(given: Given) -> Self {
                    $(let $name: $type = given.$name.unwrap_or_else(|| {
                        let default: $type = $default;
                        $(let default = Parameter::kept_within(default, $range);)?
                        default
                    });)*
                    Self { $($name),* }
                }
            }

            impl Default for $table {
                fn default() -> Self {
                    Given::default().into()
                }
            }

            impl<'de> serde::Deserialize<'de> for $table {
                fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                    Given::deserialize(deserializer).map(Self::from)
                }
            }

            impl $table {
                /// Reports each value that is out of its range. `section` is the table's path in the file.
                #[allow(unused_variables)]
                pub fn review_ranges(&self, section: &str, review: &mut $crate::files::Review) {
                    let Self { $($name),* } = self.clone();
                    $(
                        let (path, meaning) = (format!("{section}.{}", stringify!($name)), concat!($($meaning),*));
                        $($name.review(&path, ($unit, meaning), $range, review);)?
                    )*
                }
            }
        };
    };
}

pub(crate) use parameters;

type Range = std::ops::RangeInclusive<f64>;

pub fn given<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

/// A number, or several that share a range.
pub trait Parameter: Sized {
    /// A default that follows from other values must not be reported as a mistake of its own.
    fn kept_within(self, range: Range) -> Self;

    /// `about` is the unit and the meaning.
    fn review(&self, path: &str, about: (&str, &str), range: Range, review: &mut Review);
}

impl Parameter for f64 {
    fn kept_within(self, range: Range) -> Self {
        self.max(*range.start()).min(*range.end())
    }

    fn review(&self, path: &str, (unit, meaning): (&str, &str), range: Range, review: &mut Review) {
        if !range.contains(self) {
            let allowed = format!("from {} to {} {unit}", range.start(), range.end());
            let problem = Problem::new(format!("`{path}` must be {}, but is {self:?}", allowed.trim_end()));
            review.report(path, if meaning.is_empty() { problem } else { problem.help(meaning.trim()) });
        }
    }
}

impl<P: Parameter, const COUNT: usize> Parameter for [P; COUNT] {
    fn kept_within(self, range: Range) -> Self {
        self.map(|item| item.kept_within(range.clone()))
    }

    fn review(&self, path: &str, about: (&str, &str), range: Range, review: &mut Review) {
        for (index, item) in self.iter().enumerate() {
            item.review(&format!("{path}[{index}]"), about, range.clone(), review);
        }
    }
}

impl Parameter for Option<f64> {
    fn kept_within(self, range: Range) -> Self {
        self.map(|value| value.kept_within(range))
    }

    fn review(&self, path: &str, about: (&str, &str), range: Range, review: &mut Review) {
        self.iter().for_each(|value| value.review(path, about, range.clone(), review));
    }
}
