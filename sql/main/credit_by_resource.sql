-- What is each resource worth as firm capacity?
-- In base, by the leading method, over the whole year. Subjects overlap and credits interact, so
-- never add them. bi.capacity_credit has the other scenarios, methods and seasons.
-- Key: subject_id, basis.
CREATE OR REPLACE VIEW main.credit_by_resource AS
SELECT
    CAST(subject_id AS VARCHAR) AS subject_id,  -- The asset, portfolio or store. as_built is all the built assets.
    CAST(capacity_mw AS DOUBLE) AS capacity_mw,  -- Its capacity; for marginal, that added. [MW]
    CAST(credit_mw AS DOUBLE) AS credit_mw,  -- The capacity credit. [MW]
    CAST(credit_mw_low AS DOUBLE) AS credit_mw_low,  -- Lower end of the 95% interval of credit_mw. [MW]
    CAST(credit_mw_high AS DOUBLE) AS credit_mw_high,  -- Upper end of the 95% interval of credit_mw. [MW]
    CAST(credit_share AS DOUBLE) AS credit_share,  -- credit_mw over capacity_mw. [MW/MW]
    CAST(measure AS VARCHAR) AS measure,  -- elcc: the flat load that it lets the fleet carry. displaced_thermal: the generic units that it replaces.
    CAST(basis AS VARCHAR) AS basis,  -- last_in: taken out of the whole system. first_in: added before any wind, solar or store. marginal: a little more of it.
    CAST(scenario AS VARCHAR) AS scenario,  -- Always base, the study without overrides.
    CAST(is_stale AS BOOLEAN) AS is_stale  -- Whether its analysis is stale at present.
FROM bi.capacity_credit
WHERE scenario = 'base' AND is_headline AND tier < 3
ORDER BY subject_id <> 'as_built', tier, subject_id, basis;
