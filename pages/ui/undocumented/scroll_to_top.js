// Streamlit keeps the scroll position when a button leads to another page. On a phone the visitor
// would land below the verdict.
// Test: test_on_a_phone_the_answer_comes_first… in tests/browser/test_first_screen.py.
(() => {
  if (window.scrollsToTop) return;
  window.scrollsToTop = true;
  let path = location.pathname;
  new MutationObserver(() => {
    if (path === location.pathname) return;
    path = location.pathname;
    document.querySelector(".stMain")?.scrollTo(0, 0);
  }).observe(document.body, { childList: true, subtree: true });
})();
