-- How tight are the coming months?
-- Simulated from today's level, with standard errors. The first month counts from as_of.
-- Unserved energy adds up over regions to that of system; hours do not.
SELECT
    scenario, region_id, month_start, as_of, loss_hours, loss_hours_se, unserved_mwh,
    unserved_mwh_se, chance_of_loss
FROM bi.adequacy_outlook
ORDER BY scenario <> 'base', scenario, region_id <> 'system', region_id, month_start;
