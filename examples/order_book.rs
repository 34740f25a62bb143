//! An order book. Matching an order and resting what is left of it are one step, so the book is
//! never crossed: looking at a range of prices also locks the prices that nobody offers yet.

use txboost::collections::{TxCounter, TxOrderedMap};
use txboost::{Tx, TxResult, atomically};

/// Buying at `p` is kept at `-p`, so that on both sides the best offer has the least key.
type Price = i64;
/// Orders at one price queue by their number.
type Side = TxOrderedMap<(Price, u64), i64>;

#[derive(Default)]
struct Book {
    bids: Side,
    asks: Side,
    traded: TxCounter,
}

impl Book {
    fn place(&self, number: u64, buys: bool, limit: Price, quantity: i64) {
        let (own, opposite, key) =
            if buys { (&self.bids, &self.asks, -limit) } else { (&self.asks, &self.bids, limit) };
        atomically(|tx| {
            let mut left = quantity;
            for (order, offered) in opposite.range(tx, ..=(-key, u64::MAX))? {
                let filled = left.min(offered);
                opposite.update(tx, order, |_| (offered > filled).then_some(offered - filled))?;
                self.traded.add(tx, filled)?;
                left -= filled;
                if left == 0 {
                    return Ok(());
                }
            }
            own.insert(tx, (key, number), left).map(drop)
        });
    }

    /// The best bid and the best ask, if there are both.
    fn quote(&self, tx: &mut Tx) -> TxResult<Option<(Price, Price)>> {
        let best = self.bids.first(tx)?.zip(self.asks.first(tx)?);
        Ok(best.map(|(((bid, _), _), ((ask, _), _))| (-bid, ask)))
    }
}

/// Returns the quantity that it has ordered in all.
fn trade(book: &Book, trader: u64) -> i64 {
    let mut rng = fastrand::Rng::with_seed(trader);
    let order = |round: u64| {
        let (buys, quantity) = (rng.bool(), rng.i64(1..100));
        book.place(
            round << 8 | trader,
            buys,
            if buys { rng.i64(900..1010) } else { rng.i64(990..1100) },
            quantity,
        );
        assert!(atomically(|tx| book.quote(tx)).is_none_or(|(bid, ask)| bid < ask), "the book is crossed");
        quantity
    };
    (0..5_000).map(order).sum()
}

fn main() {
    let book = &Book::default();
    let ordered: i64 = std::thread::scope(|scope| {
        let traders: Vec<_> = (0..4).map(|trader| scope.spawn(move || trade(book, trader))).collect();
        traders.into_iter().map(|trader| trader.join().unwrap()).sum()
    });
    let (resting, traded, quote) = atomically(|tx| {
        let resting = book.bids.snapshot(tx)?.into_values().chain(book.asks.snapshot(tx)?.into_values());
        Ok((resting.sum::<i64>(), book.traded.get(tx)?, book.quote(tx)?))
    });
    assert_eq!(resting + 2 * traded, ordered, "every unit either rests or has met one from the other side");
    println!("ordered {ordered}, traded {traded}, resting {resting}; best bid and ask {quote:?}");
}
