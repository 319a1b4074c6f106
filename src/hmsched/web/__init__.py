"""`hmsched serve`: the cut planner as a page in the user's own browser.

The page under `static/` edits a `job_file` and sends all of it with each request, so the `server` keeps nothing. Behind
its `guards`, the server only passes bytes to a `pool` of processes. Each is a `worker` that runs one of the `tasks` on
`hmsched.cutting`, and answers in the page's terms: `input_view` for what was read, and `plan_view` for the plan.
"""
