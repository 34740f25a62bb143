//! The code generated from an attribute computes what rustc makes of the same text.

use std::sync::Mutex;

use txboost::{abort, boost, try_atomically};

macro_rules! same_as_rust {
    ($($test:ident: |$a:ident, $b:ident| -> $type:ty $body:block)*) => {$(
        #[test]
        #[allow(clippy::pedantic, clippy::all)]
        fn $test() {
            struct Recorder(Mutex<Option<$type>>);

            #[boost(TxRecorder)]
            #[state(unused: bool)]
            impl Recorder {
                #[model()]
                #[inverse(self.record($body))]
                fn run(&self, $a: i8, $b: Option<&u8>) {
                    _ = ($a, $b);
                }

                #[model()]
                #[undo_only]
                fn record(&self, value: $type) {
                    *self.0.lock().unwrap() = Some(value);
                }
            }

            for $a in [i8::MIN, -3, -1, 0, 1, 7, i8::MAX] {
                for $b in [None, Some(0u8), Some(3), Some(200)] {
                    let recorder = TxRecorder::new(Recorder(Mutex::new(None)));
                    _ = try_atomically::<(), ()>(|tx| {
                        recorder.run(tx, $a, $b.as_ref())?;
                        abort(())
                    });
                    assert_eq!(recorder.into_inner().0.into_inner().unwrap(), Some($body), "{:?}", ($a, $b));
                }
            }
        }
    )*};
}

same_as_rust! {
    arithmetic: |a, b| -> (i8, Option<i8>, i8, i64, Option<i8>, u8) {
        let n = b.unwrap_or(1) as i8;
        (a.wrapping_mul(n), a.checked_div(n), a.saturating_sub(n), -(a as i64) * 3 % 5, a.checked_shl(n as u32), a.abs_diff(-5))
    }
    results: |a, b| -> (Result<u8, i8>, bool) {
        let checked = b.ok_or(a).map(|x| x / 2);
        (match checked { Ok(0) => Err(1), other => other }, checked.is_err())
    }
    bits: |a, b| -> (u8, i8, bool, u128) {
        (!b.unwrap_or_default() & 0xF0 | 1, a >> 1 ^ i8::MIN, (a < 0) ^ b.is_some(), u128::MAX - (a as u8 as u128))
    }
    control: |a, b| -> (i32, bool, Option<u8>) {
        let mut kind = match (a, b) {
            (..0, Some(x)) if x > 2 => 1,
            (0 | 1, _) | (_, None) => 2,
            _ => 3,
        };
        if let Some(x) = b && x == 3 {
            kind += 10;
        }
        (kind, (a, b) < (1, Some(3)), b.filter(|x| *x != 0).map(|x| x.min(100)).or(None))
    }
}
