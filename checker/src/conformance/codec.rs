//! Translates between opaque Rust values and the numbers that stand for them in a model.

use std::any::Any;
use std::collections::HashMap;
use std::fmt::Debug;
use std::sync::{Mutex, PoisonError};

use txboost_verifier::Datum;

use super::Sample;
use crate::intern::Interner;

/// The values of each opaque type of one model, by the type's index.
#[derive(Default)]
pub struct Codec(Mutex<HashMap<usize, Domain>>);

#[derive(Default)]
struct Domain {
    /// The samples, and then whatever else the real code has returned.
    texts: Interner<String>,
    values: HashMap<u32, Box<dyn Any + Send>>,
    samples: usize,
}

impl Codec {
    fn with<T>(&self, index: usize, work: impl FnOnce(&mut Domain) -> T) -> T {
        work(self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(index).or_default())
    }

    /// Numbers the samples of a type.
    pub fn offer<T: Sample>(&self, index: usize) {
        let samples = T::samples();
        let count = samples.len();
        samples.into_iter().for_each(|sample| _ = self.number(index, sample));
        let distinct = self.with(index, |domain| {
            domain.samples = count;
            domain.texts.len()
        });
        let name = std::any::type_name::<T>();
        assert!(
            count > 0 && distinct == count,
            "`{name}` must have samples, and `Debug` must print each differently"
        );
    }

    /// For a value that may come back as an argument.
    pub fn number<T: Sample>(&self, index: usize, value: T) -> Datum {
        let number = self.shown(index, &value);
        self.with(index, |domain| {
            _ = domain.values.entry(number.bits() as u32).or_insert_with(|| Box::new(value))
        });
        number
    }

    /// For a value that is only ever compared.
    pub fn shown(&self, index: usize, value: &(impl Debug + ?Sized)) -> Datum {
        let text = format!("{value:?}");
        Datum::Bits(self.with(index, |domain| domain.texts.number(text)).into())
    }

    /// The value that a number stands for.
    pub fn value<T: Sample>(&self, index: usize, number: &Datum) -> T {
        let value =
            self.with(index, |domain| domain.values.get(&(number.bits() as u32))?.downcast_ref().cloned());
        value.unwrap_or_else(|| {
            panic!("the model passes on a `{}` that no real call has given", std::any::type_name::<T>())
        })
    }

    pub(crate) fn samples(&self, index: usize) -> usize {
        self.with(index, |domain| domain.samples)
    }

    /// How many values of the type have been seen.
    pub(super) fn known(&self, index: usize) -> usize {
        self.with(index, |domain| domain.texts.len())
    }

    pub(crate) fn text(&self, index: usize, number: u128) -> String {
        self.with(index, |domain| match number < domain.texts.len() as u128 {
            true => domain.texts[number as u32].clone(),
            false => "_".to_owned(),
        })
    }
}
