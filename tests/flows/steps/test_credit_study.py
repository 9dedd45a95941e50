from tests.support.studies import edit_study, query, refreshed


def test_a_study_names_its_seasons_and_every_subject_gets_a_credit(small_study):
    credit = "capacity_credit: {seasons: {wet: [11, 12, 1]}, in_full: [west]}"
    edit_study(small_study, "capacity_credit: {}", credit)
    refreshed(small_study)
    sql = """SELECT subject_id, list(DISTINCT season ORDER BY season), count(DISTINCT basis)
        FROM results.capacity_credit WHERE method = 'exact' GROUP BY 1"""
    found = {subject_id: rest for subject_id, *rest in query(small_study, sql)}
    assert found["west"] == found["as_built"] == [["all", "wet"], 3]
    assert found["east"] == [["all"], 1]
    solved = query(small_study, "SELECT subject_id FROM results.portfolios WHERE capacity_mw > 0")
    assert any("frontier" in subject_id for subject_id in found)
    assert {subject_id for (subject_id,) in solved} <= set(found)
