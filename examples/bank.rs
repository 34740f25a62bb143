//! Boosts a `DashMap`, moves money between accounts on several threads, and audits the books.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use dashmap::DashMap;
use txboost::{Tx, TxResult, abort, atomically, boost, try_atomically};

const ACCOUNTS: u32 = 1_000;
const OPENING_BALANCE: u64 = 100;
const THREADS: u64 = 4;
const TRANSFERS_A_THREAD: u64 = 100_000;

/// The balance of each account.
#[derive(Default)]
pub struct Accounts(DashMap<u32, u64>);

#[boost(TxAccounts)]
#[state(balances: Map<u32, u64>)]
impl Accounts {
    /// The balance, if the account is open.
    #[model(balances.get(id))]
    #[lock(read(id))]
    pub fn get(&self, id: u32) -> Option<u64> {
        self.0.get(&id).map(|balance| *balance)
    }

    /// Sets the balance, and returns the old one.
    #[model(balances.insert(id, balance))]
    #[lock(write(id))]
    #[inverse(match result {
        Some(old) => self.set(id, old),
        None => self.close(id),
    })]
    pub fn set(&self, id: u32, balance: u64) -> Option<u64> {
        self.0.insert(id, balance)
    }

    /// Closes the account, and returns its balance.
    #[model(balances.remove(id))]
    #[lock(write(id))]
    #[inverse(if let Some(old) = result { self.set(id, old); })]
    pub fn close(&self, id: u32) -> Option<u64> {
        self.0.remove(&id).map(|(_, balance)| balance)
    }
}

struct Overdrawn;

/// Pays first and checks afterwards, so a refusal has something to undo.
fn transfer(accounts: &TxAccounts, from: u32, to: u32, amount: u64) -> Result<(), Overdrawn> {
    try_atomically(|tx| {
        let payee = accounts.get(tx, to)?.unwrap_or(0);
        accounts.set(tx, to, payee + amount)?;
        match accounts.get(tx, from)?.unwrap_or(0).checked_sub(amount) {
            Some(rest) => accounts.set(tx, from, rest)?,
            None => return abort(Overdrawn),
        };
        Ok(())
    })
}

fn total(accounts: &TxAccounts, tx: &mut Tx) -> TxResult<u64> {
    (0..ACCOUNTS).map(|id| Ok(accounts.get(tx, id)?.unwrap_or(0))).sum()
}

fn main() {
    let accounts = TxAccounts::new(Accounts((0..ACCOUNTS).map(|id| (id, OPENING_BALANCE)).collect()));
    let (expected, refused, started) =
        (u64::from(ACCOUNTS) * OPENING_BALANCE, AtomicU64::new(0), Instant::now());
    std::thread::scope(|scope| {
        for seed in 0..THREADS {
            let (accounts, refused, mut rng) = (&accounts, &refused, fastrand::Rng::with_seed(seed));
            scope.spawn(move || {
                for round in 0..TRANSFERS_A_THREAD {
                    if transfer(accounts, rng.u32(..ACCOUNTS), rng.u32(..ACCOUNTS), rng.u64(1..40)).is_err() {
                        refused.fetch_add(1, Relaxed);
                    }
                    if round % 10_000 == 0 {
                        assert_eq!(
                            atomically(|tx| total(accounts, tx)),
                            expected,
                            "an audit saw half a transfer"
                        );
                    }
                }
            });
        }
    });
    let (seconds, transfers) = (started.elapsed().as_secs_f64(), THREADS * TRANSFERS_A_THREAD);
    let audited = atomically(|tx| total(&accounts, tx));
    println!(
        "{transfers} transfers on {THREADS} threads; {} were overdrawn and undone",
        refused.into_inner()
    );
    println!("audited total: {audited} (opened with {expected})");
    println!("throughput: {:.0} transactions a second", transfers as f64 / seconds);
    assert_eq!(audited, expected);
}
