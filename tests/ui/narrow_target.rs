// What `#[boost]` leaves for a target whose `usize` has 32 bits. The model holds for 64.
txboost::plumbing::verify_for_pointer_width! { 32 (TxSizes)
    #[state(on: bool)]
    impl Sizes {
        #[model(u32::MAX as usize + more as usize)]
        fn sum(&self, more: bool) -> usize { todo!() }
    }
}

fn main() {}
