# A GitHub Actions workflow: copy it to .github/workflows/ in the repository that has your suite and its baseline.
# Set the repository variable KINOBOX to the URL of a kinobox wheel, or to git+URL@COMMIT, so that the version is fixed.
name: missions
on: [push, pull_request]
jobs:
  regress:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: pipx install "$KINOBOX"
        env:
          KINOBOX: ${{ vars.KINOBOX }}
      - run: kinobox regress suite.ron --baseline baseline.ron --out results --junit junit.xml
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: results
          path: results
