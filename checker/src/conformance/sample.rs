//! Values for the types that a model takes as opaque.

use std::fmt::Debug;
use std::sync::{Arc, LazyLock};

/// How many values the types of std give.
const COUNT: usize = 1024;

/// A type whose values the checker can pass as arguments.
///
/// Implement it for your own opaque types. Values are told apart by how `Debug` prints them.
#[diagnostic::on_unimplemented(
    message = "the checker has no values of `{Self}` to call methods with",
    note = "implement `txboost::check::Sample` for it, or check a generic impl with a type such as `u32` or `String`"
)]
pub trait Sample: Clone + Debug + Send + 'static {
    /// Distinct values, in ascending order if the type has one. The first and the last are used the
    /// most, so they should be extreme. A key needs several hundred for large states to be reached.
    fn samples() -> Vec<Self>;
}

macro_rules! integers {
    ($($int:ty)*) => {$(
        impl Sample for $int {
            fn samples() -> Vec<Self> {
                let small = (-8..COUNT as i32).filter_map(|number| Self::try_from(number).ok());
                let mut all: Vec<_> = small.chain([Self::MIN, Self::MAX / 2 + 1, Self::MAX - 1, Self::MAX]).collect();
                all.sort_unstable();
                all.dedup();
                all
            }
        }
    )*};
}
integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

macro_rules! converted {
    ($($from:ty => $to:ty: $convert:expr;)*) => {$(
        impl Sample for $to {
            fn samples() -> Vec<Self> {
                <$from>::samples().into_iter().map($convert).collect()
            }
        }
    )*};
}
converted! {
    &'static str => String: String::from;
    &'static str => Box<str>: Box::from;
    &'static str => Arc<str>: Arc::from;
    &'static str => std::path::PathBuf: Self::from;
    u8 => char: char::from;
    i16 => f32: f32::from;
    i32 => f64: f64::from;
    u64 => std::time::Duration: Self::from_nanos;
}

impl Sample for &'static str {
    fn samples() -> Vec<Self> {
        static TEXTS: LazyLock<Vec<String>> = LazyLock::new(|| {
            let letter = |number: usize| char::from(b'a' + (number % 26) as u8);
            let words = (0..COUNT)
                .map(|number| [26 * 26, 26, 1].map(|place| letter(number / place)).iter().collect());
            [String::new()].into_iter().chain(words).chain(["ünï cödé ".repeat(4)]).collect()
        });
        TEXTS.iter().map(String::as_str).collect()
    }
}

impl Sample for () {
    fn samples() -> Vec<Self> {
        vec![()]
    }
}

impl Sample for bool {
    fn samples() -> Vec<Self> {
        vec![false, true]
    }
}

impl<T: Sample> Sample for Option<T> {
    fn samples() -> Vec<Self> {
        [None].into_iter().chain(T::samples().into_iter().map(Some)).collect()
    }
}

impl<T: Sample> Sample for Vec<T> {
    fn samples() -> Vec<Self> {
        let lists = T::samples().into_iter().flat_map(|item| [vec![item.clone()], vec![item; 2]]);
        [Vec::new()].into_iter().chain(lists).collect()
    }
}

impl<T: Sample> Sample for Box<T> {
    fn samples() -> Vec<Self> {
        T::samples().into_iter().map(Self::new).collect()
    }
}

impl<T: Sample + Sync> Sample for Arc<T> {
    fn samples() -> Vec<Self> {
        T::samples().into_iter().map(Self::new).collect()
    }
}

impl<A: Sample, B: Sample> Sample for (A, B) {
    fn samples() -> Vec<Self> {
        let (firsts, seconds) = (A::samples(), B::samples());
        let each = COUNT.div_ceil(firsts.len().max(1)).max(2);
        firsts
            .iter()
            .flat_map(|first| seconds.iter().take(each).map(|second| (first.clone(), second.clone())))
            .collect()
    }
}
