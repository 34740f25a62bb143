//! Declared types, functions and lock spaces in generated code, and reuse across modules.

use std::collections::BTreeMap;
use std::sync::Mutex;

use txboost::{atomically, boost};

use crate::support::{blocks, undone};

mod types {
    /// It has no `Clone`, `Hash` or `Ord`, and generated code needs none.
    #[derive(txboost::Transparent, Debug, PartialEq)]
    pub struct Booking<Name> {
        pub seat: Seat,
        pub guest: Name,
    }

    #[derive(txboost::Transparent, Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    pub enum Seat {
        Stage,
        Stalls(u8),
        Balcony { row: u8, number: u8 },
    }

    #[derive(txboost::Transparent, Debug, PartialEq)]
    pub struct Taken;
}
use types::{Booking, Seat, Taken as Refused};

#[derive(Default)]
struct Theatre(Mutex<BTreeMap<Seat, String>>);

#[boost(TxTheatre)]
#[uses(Booking, Seat, Refused)]
#[state(guests: Map<Seat, String>)]
#[space(seats: Seat, initials)]
impl Theatre {
    #[function]
    #[expect(clippy::unused_self)]
    fn initial(&self, guest: &str) -> Option<char> {
        guest.chars().next()
    }

    #[model(if guests.contains_key(booking.seat) { Err(Refused) } else { guests.insert(booking.seat, booking.guest); Ok(()) })]
    #[lock(seats.write(booking.seat), initials.write(self.initial(booking.guest)))]
    #[inverse(if result != Err(Refused) { self.cancel(booking.seat); })]
    fn book(&self, booking: Booking<String>) -> Result<(), Refused> {
        let mut guests = self.0.lock().unwrap();
        if guests.contains_key(&booking.seat) {
            return Err(Refused);
        }
        guests.insert(booking.seat, booking.guest);
        Ok(())
    }

    #[model(guests.remove(seat))]
    #[lock(seats.write(seat), initials.write(..))]
    #[inverse(if let Some(guest) = result { self.book(Booking { guest, seat }); })]
    fn cancel(&self, seat: Seat) -> Option<String> {
        self.0.lock().unwrap().remove(&seat)
    }

    #[model(guests.keys().iter().filter(|seat| matches!(seat, Seat::Balcony { row: own, .. } if own == row)).count())]
    #[lock(seats.read(Seat::Balcony { row, number: 0 }..=Seat::Balcony { row, number: u8::MAX }))]
    fn in_row(&self, row: u8) -> usize {
        let guests = self.0.lock().unwrap();
        guests.range(Seat::Balcony { row, number: 0 }..=Seat::Balcony { row, number: u8::MAX }).count()
    }

    #[model(guests.values().any(|guest| self.initial(guest) == self.initial(like)))]
    #[lock(initials.read(self.initial(like)))]
    fn has_initial_of(&self, like: &str) -> bool {
        self.0.lock().unwrap().values().any(|guest| self.initial(guest) == self.initial(like))
    }
}

fn booking(seat: Seat, guest: &str) -> Booking<String> {
    Booking { seat, guest: guest.to_owned() }
}

#[test]
fn inverses_take_declared_types_apart_and_build_them() {
    let theatre = TxTheatre::new(Theatre::default());
    assert_eq!(atomically(|tx| theatre.book(tx, booking(Seat::Stalls(1), "Ada"))), Ok(()));
    undone(|tx| {
        assert_eq!(theatre.book(tx, booking(Seat::Stalls(1), "Bob"))?, Err(Refused));
        assert_eq!(theatre.book(tx, booking(Seat::Stage, "Bob"))?, Ok(()));
        theatre.cancel(tx, Seat::Stalls(1))
    });
    assert_eq!(theatre.into_inner().0.into_inner().unwrap(), [(Seat::Stalls(1), "Ada".to_owned())].into());
}

#[test]
fn each_space_has_its_own_keys_and_table() {
    let theatre = TxTheatre::new(Theatre::default());
    let (theatre, balcony) = (&theatre, |row| Seat::Balcony { row, number: 7 });
    let book = |seat, guest| move |tx: &mut txboost::Tx<'_>| theatre.book(tx, booking(seat, guest));
    assert!(blocks(|tx| theatre.in_row(tx, 2), book(balcony(2), "Ada")));
    for elsewhere in [balcony(1), balcony(3), Seat::Stalls(2), Seat::Stage] {
        assert!(!blocks(|tx| theatre.in_row(tx, 2), book(elsewhere, "Ada")));
    }
    assert!(blocks(|tx| theatre.has_initial_of(tx, "Alan"), book(Seat::Stage, "Ada")));
    assert!(!blocks(|tx| theatre.has_initial_of(tx, "Bob"), book(Seat::Stage, "Ada")));
}

/// The inherited methods are reached through `Deref`.
struct Annex(Theatre);

impl std::ops::Deref for Annex {
    type Target = Theatre;

    fn deref(&self) -> &Theatre {
        &self.0
    }
}

#[boost(TxAnnex)]
#[extends(TxTheatre)]
impl Annex {
    #[model(guests.len())]
    #[lock(seats.read(..))]
    fn len(&self) -> usize {
        self.0.0.lock().unwrap().len()
    }
}

#[test]
fn an_extension_has_the_methods_of_its_base() {
    let annex = TxAnnex::new(Annex(Theatre::default()));
    undone(|tx| annex.book(tx, booking(Seat::Stage, "Ada")));
    assert!(blocks(|tx| annex.len(tx), |tx| annex.cancel(tx, Seat::Stage)));
    assert_eq!(atomically(|tx| annex.len(tx)), 0);
}

#[boost(TxRegister)]
#[state(value: Option<Self::Value>)]
trait Register {
    type Value: Clone;

    #[model(std::mem::replace(&mut value, new))]
    #[lock(write(..))]
    #[inverse(self.swap(result))]
    fn swap(&self, new: Option<Self::Value>) -> Option<Self::Value>;
}

impl<T: Clone> Register for Mutex<Option<T>> {
    type Value = T;

    fn swap(&self, new: Option<T>) -> Option<T> {
        std::mem::replace(&mut self.lock().unwrap(), new)
    }
}

#[test]
fn a_boosted_trait_can_have_associated_types() {
    let register = TxRegister::new(Mutex::new(Some('a')));
    undone(|tx| register.swap(tx, None));
    assert_eq!(atomically(|tx| register.swap(tx, None)), Some('a'));
}
