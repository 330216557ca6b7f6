name: Publish

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  check:
    uses: ./.github/workflows/ci.yml

  jsr:
    needs: check
    runs-on: ubuntu-latest
    permissions:
      contents: read
      # JSR knows the workflow by its OIDC token, so no secret is stored.
      id-token: write
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - name: Check that the tag is the version
        run: deno run --allow-read packaging/check_tag.ts "$GITHUB_REF_NAME"
      - run: deno run -A packaging/build.ts jsr
      - run: deno publish
        working-directory: dist/jsr
