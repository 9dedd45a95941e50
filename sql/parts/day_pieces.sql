-- The rows of `intervals`, cut at each local midnight. A piece lasts span_us, which is 0 or less
-- where the interval misses that day.
-- An interval is offered to each day that it can touch, since a join on ranges is far slower.
WITH offsets AS (
    SELECT
        min(CAST(day + 1 AS TIMESTAMP) - end_utc) AS least_offset,
        max(CAST(day AS TIMESTAMP) - start_utc) AS greatest_offset
    FROM inputs.days
),

offered AS (
    SELECT i.*, unnest(generate_series(
        CAST(i.start_utc + least_offset AS DATE) - DATE '1970-01-01',
        CAST(i.end_utc + greatest_offset AS DATE) - DATE '1970-01-01'
    )) AS day_number
    FROM intervals AS i CROSS JOIN offsets
)

SELECT
    o.*, c.day, c.hours AS day_hours,
    epoch_us(least(o.end_utc, c.end_utc)) - epoch_us(greatest(o.start_utc, c.start_utc)) AS span_us
FROM offered AS o
JOIN bi.calendar AS c ON c.day - DATE '1970-01-01' = o.day_number;
