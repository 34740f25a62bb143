//! Books trips across three tables. A trip gets a flight and a room, and a car if one is left, or
//! it gets nothing at all.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use txboost::collections::{TxCounter, TxMap};
use txboost::{Abort, Tx, abort, atomically, try_atomically};

const CITIES: [&str; 4] = ["Lisbon", "Oslo", "Quito", "Seoul"];
const SEATS: u32 = 300;
const ROOMS: u32 = 200;
const CARS: u32 = 50;

type Stock = TxMap<&'static str, u32>;

#[derive(Clone)]
struct Trip {
    city: &'static str,
    has_car: bool,
}

struct SoldOut;

struct Agency {
    seats: Stock,
    rooms: Stock,
    cars: Stock,
    trips: TxMap<u32, Trip>,
    /// Every booking adds to it, and yet they do not wait for each other.
    revenue: TxCounter,
    confirmations_sent: AtomicUsize,
}

fn price(trip: &Trip) -> i64 {
    if trip.has_car { 900 } else { 750 }
}

fn reserve(tx: &mut Tx, stock: &Stock, city: &'static str) -> Result<(), Abort<SoldOut>> {
    match stock.update(tx, city, |left| left?.checked_sub(1))? {
        Some(_) => Ok(()),
        None => abort(SoldOut),
    }
}

impl Agency {
    fn book(&self, customer: u32, city: &'static str) -> Result<(), SoldOut> {
        try_atomically(|tx| {
            reserve(tx, &self.seats, city)?;
            // No room gives the seat back; no car undoes only the attempt to get one.
            reserve(tx, &self.rooms, city)?;
            let trip = Trip { city, has_car: tx.nested(|tx| reserve(tx, &self.cars, city))?.is_ok() };
            self.revenue.add(tx, price(&trip))?;
            self.trips.insert(tx, customer, trip)?;
            tx.on_commit(|| _ = self.confirmations_sent.fetch_add(1, Relaxed));
            Ok(())
        })
    }

    /// Checks that the tables agree with each other, and returns the number of trips.
    fn audit(&self) -> usize {
        atomically(|tx| {
            let trips = self.trips.snapshot(tx)?;
            for city in CITIES {
                let there = || trips.values().filter(|trip| trip.city == city);
                let (travellers, drivers) =
                    (there().count() as u32, there().filter(|trip| trip.has_car).count() as u32);
                assert_eq!(self.seats.get(tx, &city)?, Some(SEATS - travellers));
                assert_eq!(self.rooms.get(tx, &city)?, Some(ROOMS - travellers));
                assert_eq!(self.cars.get(tx, &city)?, Some(CARS - drivers));
            }
            let paid: i64 = trips.values().map(price).sum();
            assert_eq!(self.revenue.get(tx)?, paid);
            Ok(trips.len())
        })
    }
}

fn main() {
    let stock = |each| Stock::from(CITIES.map(|city| (city, each)));
    let agency = &Agency {
        seats: stock(SEATS),
        rooms: stock(ROOMS),
        cars: stock(CARS),
        trips: TxMap::new(),
        revenue: TxCounter::new(),
        confirmations_sent: AtomicUsize::new(0),
    };
    std::thread::scope(|scope| {
        for desk in 0..4 {
            scope.spawn(move || {
                for customer in desk * 300..(desk + 1) * 300 {
                    if agency.book(customer, CITIES[customer as usize % CITIES.len()]).is_err() {
                        agency.audit();
                    }
                }
            });
        }
    });
    let trips = agency.audit();
    assert_eq!((trips, agency.confirmations_sent.load(Relaxed)), (CITIES.len() * ROOMS as usize, trips));
    println!("1200 customers, {trips} trips, one confirmation each; revenue {:?}", agency.revenue);
}
