"""Order statistics of many rows, compiled. On some processors NumPy's take five times as long."""

from analytics.core.arrays import Integers
from analytics.core.kernels import lean_kernel
from analytics.hedging.simulation import Singles


@lean_kernel
def partition_rows(
    rows: Singles, ranks: Integers, bucket_of: Integers, ends: Integers, ordered: Singles
) -> None:
    """Fill `ordered` as `np.partition(rows, ranks, axis=1)` would. No value may be NaN.

    It is a bucket sort that finishes only the buckets which hold one of the rising `ranks`.
    `bucket_of` is room for a number for each value, and `ends` for one for each bucket.
    """
    size, last = rows.shape[1], len(ends) - 1
    for number in range(len(rows)):
        row, result = rows[number], ordered[number]
        low = high = row[0]
        for index in range(size):
            low = row[index] if row[index] < low else low
            high = row[index] if row[index] > high else high
        scale = last / (high - low) if high > low else 0.0
        for bucket in range(last + 1):
            ends[bucket] = 0
        for index in range(size):
            place = (row[index] - low) * scale
            bucket_of[index] = bucket = int(place) if place < last else last
            ends[bucket] += 1
        start = 0
        for bucket in range(last + 1):
            ends[bucket], start = start, start + ends[bucket]
        for index in range(size):
            result[ends[bucket_of[index]]] = row[index]
            ends[bucket_of[index]] += 1

        bucket = start = 0
        for rank in ranks:
            while ends[bucket] <= rank:
                start, bucket = ends[bucket], bucket + 1
            for index in range(start + 1, ends[bucket]):
                value, free = result[index], index
                while free > start and result[free - 1] > value:
                    result[free], free = result[free - 1], free - 1
                result[free] = value
