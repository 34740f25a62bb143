//! The shapes of Rust that `#[boost]` must cope with.

use std::borrow::Borrow;
use std::collections::HashMap;
use std::hash::Hash;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use txboost::{atomically, boost};

use crate::support::{blocks, undone};

pub struct Table<K, V, Marker, const CAPACITY: usize>(Mutex<HashMap<K, V>>, PhantomData<Marker>);

#[boost(TxTable)]
#[state(entries: Map<K, V>)]
#[invariant(entries.len() <= CAPACITY)]
impl<K: Eq + Hash + Clone, V, Marker, const CAPACITY: usize> Table<K, V, Marker, CAPACITY>
where
    V: Clone,
{
    pub fn empty() -> Self {
        Self(Mutex::default(), PhantomData)
    }

    /// Stores the pair if there is room and the key is new.
    #[model(!entries.contains_key(key) && entries.len() < CAPACITY && entries.insert(key, value).is_none())]
    #[lock(write(..))]
    #[inverse(if result { self.forget(&key) })]
    pub fn offer(&self, key: K, value: V) -> bool {
        let mut entries = self.0.lock().unwrap();
        !entries.contains_key(&key) && entries.len() < CAPACITY && entries.insert(key, value).is_none()
    }

    #[model(entries.get(key))]
    #[lock(read(key))]
    pub fn get<'a, Q>(&'a self, key: &'a Q) -> Option<V>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ?Sized,
    {
        self.0.lock().unwrap().get(key).cloned()
    }

    #[model(entries.remove(key))]
    #[undo_only]
    fn forget(&self, key: &K) {
        self.0.lock().unwrap().remove(key);
    }
}

#[test]
fn generics_bounds_and_lookup_by_borrow() {
    let table = TxTable::new(Table::<String, f64, (), 1>::empty());
    undone(|tx| table.offer(tx, "a".to_owned(), 0.5));
    let offered =
        atomically(|tx| Ok([table.offer(tx, "b".to_owned(), 1.5)?, table.offer(tx, "c".to_owned(), 2.5)?]));
    assert_eq!((offered, atomically(|tx| table.get(tx, "b"))), ([true, false], Some(1.5)));
    assert_eq!(format!("{table:?}"), "TxTable { .. }");
}

#[derive(Default)]
struct Files(Mutex<HashMap<PathBuf, Vec<u8>>>);

#[boost(pub(crate) TxFiles)]
#[state(files: Map<PathBuf, Vec<u8>>)]
impl Files {
    #[model(match bytes { Some(bytes) => files.insert(path, bytes), None => files.remove(path) })]
    #[lock(write(path))]
    #[inverse(self.write(&path, result.as_deref()))]
    fn write(&self, path: &Path, bytes: Option<&[u8]>) -> Option<Vec<u8>> {
        let mut files = self.0.lock().unwrap();
        match bytes {
            Some(bytes) => files.insert(path.to_owned(), bytes.to_owned()),
            None => files.remove(path),
        }
    }

    #[model(files.contains_key(r#type))]
    #[lock(read(r#type))]
    fn r#try(&self, mut r#type: PathBuf, _: impl Send, _: Option<&Self>) -> bool {
        r#type.shrink_to_fit();
        self.0.lock().unwrap().contains_key(&r#type)
    }
}

#[test]
fn borrowed_and_owned_spellings_of_one_type_meet() {
    let (files, path) = (TxFiles::new(Files::default()), Path::new("a"));
    atomically(|tx| files.write(tx, path, Some(b"old")));
    assert!(blocks(|tx| files.write(tx, path, None), |tx| files.r#try(tx, "a".into(), (), None)));
    assert!(!blocks(
        |tx| files.write(tx, path, None),
        |tx| files.r#try(tx, "b".into(), (), Some(&Files::default()))
    ));
    assert_eq!(files.into_inner().write(path, None).unwrap(), b"old");
}

#[derive(Default)]
struct Conditional(AtomicU32);

#[boost(TxConditional)]
#[state(value: u32)]
impl Conditional {
    #[cfg(test)]
    #[model(value)]
    #[cfg_attr(all(test, not(any())), lock(read(..)), inline)]
    fn get(&self) -> u32 {
        self.0.load(SeqCst)
    }

    /// Not compiled.
    #[cfg(not(test))]
    #[model(value)]
    #[lock(read(..))]
    fn get(&self) -> u32 {}

    /// Nor verified.
    #[cfg(any())]
    #[model(value)]
    fn get(&self) -> Missing {}

    #[deprecated = "kept to test that the wrapper does not warn by itself"]
    #[model(std::mem::replace(&mut value, new))]
    #[lock(write(..))]
    #[inverse(self.swap(result))]
    fn swap(&self, new: u32) -> u32 {
        self.0.swap(new, SeqCst)
    }
}

#[test]
#[expect(deprecated)]
fn conditions_are_settled_before_verification() {
    let cell = TxConditional::new(Conditional::default());
    assert!(blocks(|tx| cell.swap(tx, 1), |tx| cell.get(tx)));
}

/// Everything that generated code might lean on is missing here, or means something else.
#[no_implicit_prelude]
#[allow(dead_code, non_camel_case_types, non_upper_case_globals, unused_macros)]
mod hostile {
    use ::std::sync::atomic::{AtomicU8, Ordering::SeqCst};

    mod core {}
    mod std {}
    mod txboost {}
    struct Ok;
    struct Some;
    struct None;
    struct Tx;
    struct u128;
    const result: () = ();
    macro_rules! unreachable {
        () => {};
    }

    pub struct Cell(pub AtomicU8);

    #[::txboost::boost(TxCell)]
    #[state(value: u8)]
    impl Cell {
        #[model(let old = value; value = tx ^ call; old.checked_sub(1))]
        #[lock(write(..))]
        #[inverse(match result { Some(less) => self.store(less + 1, 0), None => self.store(0, 0) })]
        pub fn store(&self, tx: u8, call: u8) -> ::std::option::Option<u8> {
            self.0.swap(tx ^ call, SeqCst).checked_sub(1)
        }
    }
}

#[test]
fn generated_code_is_hygienic() {
    let cell = hostile::TxCell::new(hostile::Cell(7.into()));
    undone(|tx| cell.store(tx, 1, 2));
    assert_eq!(cell.into_inner().0.into_inner(), 7);
}

type Hook = std::sync::Arc<dyn Fn(&str) -> u8 + Send + Sync>;

struct Mood(Mutex<Option<&'static str>>, Hook);

#[boost(TxMood)]
#[state(mood: Option<&'static str>, hook: std::sync::Arc<dyn Fn(&str) -> u8 + Send + Sync>)]
impl Mood {
    #[model(std::mem::replace(&mut mood, new))]
    #[lock(write(..))]
    #[inverse(self.replace(result))]
    fn replace(&self, new: Option<&'static str>) -> Option<&'static str> {
        std::mem::replace(&mut self.0.lock().unwrap(), new)
    }

    #[model(hook)]
    fn hook(&self) -> std::sync::Arc<dyn Fn(&str) -> u8 + Send + Sync> {
        self.1.clone()
    }
}

#[test]
fn static_references_and_function_types_are_values() {
    let mood = TxMood::new(Mood(Mutex::new(Some("calm")), std::sync::Arc::new(|_| 7)));
    undone(|tx| mood.replace(tx, Some("cross")));
    assert_eq!(atomically(|tx| Ok((mood.replace(tx, None)?, mood.hook(tx)?("")))), (Some("calm"), 7));
}
