-- How far can the outlook be trusted on this study's own past?
-- A true P90 is breached in a tenth of the cases. hydro is the inflow. Wind and sun have no skill.
-- It shows the built mix, the inflow and whatever was overconfident, or else every subject.
SELECT
    scenario, subject_id, lead_months, cases, breaches, expected_breaches,
    breaches / cases AS breached_share, skill, is_overconfident
FROM results.outlook_hindcast
QUALIFY subject_id IN ('as_built', 'hydro') OR is_overconfident
    OR NOT bool_or(subject_id IN ('as_built', 'hydro')) OVER (PARTITION BY scenario)
ORDER BY scenario <> 'base', scenario, subject_id <> 'as_built', subject_id, lead_months;
