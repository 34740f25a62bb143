// The mistakes that the README and the tutorial show.

struct Tags(dashmap::DashSet<String>);

#[txboost::boost(TxTags)]
#[state(members: Set<String>)]
impl Tags {
    #[model(members.insert(tag))]
    #[lock(write(tag))]
    #[inverse(self.remove(&tag))]
    fn insert(&self, tag: String) -> bool { self.0.insert(tag) }

    #[model(members.remove(tag))]
    #[lock(write(tag))]
    #[inverse(if result { self.insert(tag); })]
    fn remove(&self, tag: &str) -> bool { self.0.remove(tag).is_some() }
}

struct Seats(dashmap::DashMap<u32, String>);

#[txboost::boost(TxSeats)]
#[state(guests: Map<u32, String>)]
impl Seats {
    #[model(guests.get(seat))]
    fn guest(&self, seat: u32) -> Option<String> {
        self.0.get(&seat).map(|guest| guest.clone())
    }

    #[model(guests.insert(seat, guest))]
    fn assign(&self, seat: u32, guest: String) -> Option<String> {
        self.0.insert(seat, guest)
    }
}

fn main() {}
